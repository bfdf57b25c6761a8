#include "golden_frames.h"
#include "support.h"

#include "codecs/predictive/kernel.h"
#include "model/context_frame.h"
#include <nlc/frame_cutter.h>
#include <nlc/text.h>

#include <fmt/core.h>

#include <cmath>

namespace nlc::test {
namespace {

const std::string earlier_report = R"({"id":"buoy2","wave":1.4,"wind":12,"seq":310})";
const std::string later_report = R"({"id":"buoy2","wave":1.6,"wind":12,"seq":311})";

ModelPtr golden_model(const std::string& name)
{
    return load_model(is_shipped_name(name) ? name : (golden_folder / (name + ".nlcm")).string());
}

/// Small enough for thousands of messages.
ModelPtr quick_model() { return golden_model("user-routed"); }

/// The context frame, even where the ordinary one is shorter.
Bytes forced_frame(const Model& model, std::string_view text, const Context& context)
{
    const Bytes payload = contextual::encode(basis_of(model, context).value(), text, {});
    return context_frame(payload, model.fingerprint(), context);
}

double last_four_ratio(const std::vector<std::string>& series)
{
    const ModelPtr model = load_model("world");
    double text_bytes = 0, frame_bytes = 0;
    for (std::size_t at = 4; at < series.size(); ++at) {
        const Context context(fmt::format("{}\n{}\n{}\n{}", series[at - 4], series[at - 3],
                                          series[at - 2], series[at - 1]));
        const Bytes frame = encode(*model, series[at], context);
        BOOST_TEST(Decoder({model}).decode(frame, context).text == series[at]);
        text_bytes += static_cast<double>(series[at].size());
        frame_bytes += static_cast<double>(frame.size());
    }
    return text_bytes / frame_bytes;
}

} // namespace

BOOST_AUTO_TEST_SUITE(contexts)

BOOST_AUTO_TEST_CASE(golden_frames_hold_on_every_kernel)
{
    const predictive::Kernel& usual = predictive::active_kernel();
    for (const auto& [name, shared, text, frame] : read_golden_contexts(golden_folder)) {
        static std::map<std::string, ModelPtr> loaded;
        const ModelPtr& model = loaded[name] = golden_model(name);
        for (const predictive::Kernel* kernel : predictive::available_kernels()) {
            use_kernel(*kernel);
            BOOST_TEST(to_hex(encode(*model, text, Context(shared))) == to_hex(frame));
            BOOST_TEST(Decoder({model}).decode(frame, Context(shared)).text == text);
        }
    }
    use_kernel(usual);
}

BOOST_AUTO_TEST_CASE(counters_and_clocks_that_keep_their_pace_cost_next_to_nothing)
{
    std::vector<std::string> series;
    for (int i = 0; i < 12; ++i) {
        const int minutes = 570 + 10 * i;
        series.push_back(fmt::format("gauge 4 seq={0} unix={1} at {2:02}:{3:02} ({2:02}{3:02}Z) ok",
                                     95 + i, 1800000000 + 600 * i, minutes / 60, minutes % 60));
    }
    // The tag, the check and at most two bytes.
    BOOST_TEST(last_four_ratio(series) >= static_cast<double>(series.back().size()) / 5);
}

BOOST_AUTO_TEST_CASE(a_context_that_does_not_help_costs_nothing)
{
    const Context context(earlier_report);
    for (const char* name : {"world", "english"})
        for (const char* text : {"See you at the bridge tonight.", "", "\xFF\xFE"})
            BOOST_TEST(encode(*load_model(name), text, context) == encode(*load_model(name), text));
    const ModelPtr indexed = load_model("web15");
    const Bytes frame = encode(*indexed, later_report, context);
    BOOST_TEST(frame == encode(*indexed, later_report));
    BOOST_TEST(Decoder().decode(frame, context).text == later_report);
}

BOOST_AUTO_TEST_CASE(a_missing_or_wrong_context_is_refused_by_name_in_every_kind_of_frame)
{
    const ModelPtr model = quick_model();
    const Context right(earlier_report), wrong(earlier_report + '\n');
    for (const FrameOptions options : {FrameOptions{},
                                       {true},
                                       {false, false, true},
                                       {true, false, false, true},
                                       {false, false, true, true}}) {
        const Decoder decoder({model}, options);
        const Bytes frame = encode(*model, later_report, right, options);
        BOOST_TEST(decoder.decode(frame, right).text == later_report);
        BOOST_TEST(decoder.decode(frame, right).model == model.get());
        BOOST_TEST((decoder.fits(frame, right) && !decoder.fits(frame, wrong)));
        BOOST_TEST(!decoder.fits(encode(*model, later_report, options), right));
        BOOST_CHECK_EXCEPTION(decoder.decode(frame), ContextError, says("needs a context"));
        BOOST_CHECK_EXCEPTION(decoder.decode(frame, wrong), ContextError, says("another context"));
        BOOST_CHECK_EXCEPTION(Decoder({}, options).decode(frame, right), DecodeError,
                              says("model tag"));
    }
}

BOOST_AUTO_TEST_CASE(of_100000_frames_with_a_wrong_context_no_more_pass_than_the_check_allows)
{
    const ModelPtr model = quick_model();
    const Decoder decoder({model});
    const auto report = [](int value) {
        return fmt::format("river gauge 12: level {} mm, rising", value);
    };
    int passed = 0;
    for (int level = 0; level < 100; ++level) {
        const Bytes frame = encode(*model, report(level + 1), Context(report(level)));
        BOOST_REQUIRE(needs_context(frame));
        for (int miss = 1; miss <= 1000; ++miss) {
            const Context wrong(report(level + miss));
            passed += decoder.fits(frame, wrong);
            if (miss % 50 == 0 && !decoder.fits(frame, wrong))
                BOOST_CHECK_THROW(decoder.decode(frame, wrong), ContextError);
        }
    }
    BOOST_TEST_MESSAGE(passed << " wrong contexts passed");
    // 1.5 are expected, and more than 6 in one trial of a thousand.
    BOOST_TEST(passed <= 6);
}

BOOST_AUTO_TEST_CASE(a_frame_that_is_cut_padded_or_has_a_wrong_bit_is_refused)
{
    const ModelPtr model = quick_model();
    const Context context(earlier_report);
    const Decoder decoder({model});
    const Bytes frame = encode(*model, later_report, context);
    BOOST_CHECK_THROW(decoder.decode(frame + '\0', context), DecodeError);
    for (std::size_t size = 1; size < frame.size(); ++size) {
        BOOST_CHECK_THROW(decoder.decode(frame.substr(0, size), context), DecodeError);
        for (int bit = 0; bit < 8; ++bit) {
            Bytes damaged = frame;
            damaged[size] = static_cast<char>(damaged[size] ^ 1 << bit);
            BOOST_CHECK_THROW(decoder.decode(damaged, context), DecodeError);
        }
    }
}

BOOST_AUTO_TEST_CASE(awkward_numbers_and_lines_come_back_exactly)
{
    const std::vector<std::string> parts{"0",
                                         "00",
                                         "-0",
                                         "-0.0",
                                         "7",
                                         "007",
                                         "-12",
                                         "3.9",
                                         "3.90",
                                         "3.900001",
                                         ".5",
                                         "1.",
                                         "23:59",
                                         "0:00:00",
                                         "99:59:59",
                                         "12:60",
                                         "235950",
                                         "999999999999999",
                                         "-999999999999999",
                                         "0.00000000000001",
                                         "12345678901234567890",
                                         " ",
                                         "  ",
                                         "-",
                                         "\n",
                                         "\r\n",
                                         "A",
                                         "Äb",
                                         "x",
                                         "İ",
                                         "\xC3",
                                         {'\0'}};
    std::mt19937 random(1);
    const auto message = [&] {
        std::string text;
        for (std::size_t count = random() % 5; count > 0; --count)
            text += parts[random() % parts.size()] + (random() % 3 ? "," : "");
        return text;
    };
    for (const ModelPtr& model : {quick_model(), golden_model("user-predictive")}) {
        for (int trial = 0; trial < 400; ++trial) {
            std::string shared;
            for (int line = 0; line < 3; ++line)
                shared += "V," + message() + '\n';
            const Context context(shared);
            const std::string text = (trial % 10 ? "V," : "") + message();
            BOOST_TEST(Decoder({model}).decode(forced_frame(*model, text, context), context).text ==
                       text);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_long_text_that_is_sent_again_is_a_few_bytes_and_limits_still_hold)
{
    const ModelPtr model = quick_model();
    const std::string text =
        read_file(source_folder / "LICENSE", max_message_bytes).substr(0, 1500);
    const Context context(text);
    const Bytes frame = encode(*model, text, context);
    BOOST_TEST(frame.size() < text.size() / 40);
    BOOST_TEST(Decoder({model}).decode(frame, context).text == text);
    BOOST_CHECK_EXCEPTION(Decoder({model}, {}, 100).decode(frame, context), DecodeError,
                          says("limit of 100"));
    BOOST_CHECK_THROW(Decoder({model}).decode(frame, context, [] { return true; }), Stopped);
    BOOST_CHECK_EXCEPTION(Context(std::string(max_context_bytes + 1, 'a')), InputError,
                          says("1 MiB"));
    BOOST_CHECK_EXCEPTION(encode(*model, text, context, {false, true}), InputError, says("bare"));
}

BOOST_AUTO_TEST_CASE(only_the_end_of_a_long_context_predicts_but_all_of_it_is_checked)
{
    const ModelPtr model = quick_model();
    const std::string end = std::string(16384, 'z') + '\n' + earlier_report;
    const Context context("one" + end);
    const Bytes frame = encode(*model, later_report, context);
    BOOST_TEST(needs_context(frame));
    BOOST_TEST(Decoder({model}).decode(frame, context).text == later_report);
    BOOST_CHECK_THROW(Decoder({model}).decode(frame, Context("two" + end)), ContextError);
}

BOOST_AUTO_TEST_CASE(a_context_is_prepared_once)
{
    const ModelPtr model = quick_model();
    const Context context(earlier_report);
    const auto prepared = [&](const Context& handle) {
        const contextual::Basis basis = basis_of(*model, handle).value();
        return basis.context.prepared(basis.fingerprint, 0, basis.languages.all[0], false);
    };
    const auto first = prepared(context);
    BOOST_TEST(prepared(Context(context)) == first);
    BOOST_TEST(prepared(Context(earlier_report)) != first);
}

BOOST_AUTO_TEST_CASE(an_explanation_spells_the_text_and_adds_up_to_the_payload)
{
    const ModelPtr model = load_model("world");
    for (const auto& [shared, text] :
         {std::pair{"Место: мост\nЛюди: 12\n", "Место: мост\nЛюди: 14\n"},
          {"WIND 270/12 QNH 1013", "WIND 270/14 QNH 1013"}}) {
        const Context context(shared);
        std::string spelt;
        double bits = 0;
        int numbers = 0;
        for (const Lexeme& lexeme : explain(*model, text, context)) {
            spelt += lexeme.text;
            bits += lexeme.bits;
            numbers += lexeme.kind == "number";
        }
        BOOST_TEST(spelt == text);
        BOOST_TEST(numbers > 0);
        BOOST_TEST(std::abs(bits / 8 + 3 -
                            static_cast<double>(encode(*model, text, context).size())) <= 1);
    }
}

BOOST_AUTO_TEST_CASE(a_sealed_context_frame_is_cut_from_a_stream)
{
    const Bytes frame =
        encode(*quick_model(), later_report, Context(earlier_report), {false, false, true});
    BOOST_TEST(needs_context(frame));
    FrameCutter cutter;
    cutter.push(frame + frame);
    for (int count = 0; count < 2; ++count)
        BOOST_TEST(cutter.next().value().bytes == frame);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace nlc::test
