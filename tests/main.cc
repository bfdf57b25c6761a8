#include <boost/test/tree/observer.hpp>
#include <boost/test/unit_test.hpp>

#include <cstdlib>
#include <iostream>

namespace {

namespace unit_test = boost::unit_test;

/// Names the tests whose precondition fails, in the form that `./gr-nlc test` collects.
class SkipReporter : public unit_test::test_observer {
public:
    /// At the default, addresses decide its order among Boost's own, and one order fails every run.
    int priority() override { return 10; }

    void test_unit_skipped(const unit_test::test_unit& unit,
                           unit_test::const_string reason) override
    {
        const std::string words(reason.begin(), reason.end());
        if (words.rfind("precondition failed", 0) == 0)
            std::cout << "SKIPPED " << unit.full_name() << ": " << words << '\n';
    }
};

/// Keeps the user's own models, an imported gpt2 among them, out of the tests.
void hide_user_models()
{
    unsetenv("NLC_MODEL_PATH");
    setenv("XDG_DATA_HOME", "/nonexistent", 1);
}

bool set_up()
{
    hide_user_models();
    static SkipReporter reporter;
    unit_test::framework::register_observer(reporter);
    return true;
}

} // namespace

int main(int argc, char** argv) { return unit_test::unit_test_main(set_up, argc, argv); }
