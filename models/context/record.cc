// Records the questions that context frames ask, for fit.py to fit their perceptrons to.
// usage: nlc-record-context TOKEN_FILE NUMBER_FILE < SAMPLES
// A sample is a line: a model, a context in hex and a message in hex, apart by tabs. A record is
// i32s: the sample's number, the question, the answer, the prior, and the features.

#include "model/context_frame.h"
#include <nlc/text.h>

#include <fstream>
#include <iostream>

namespace {

using namespace nlc::contextual;

class Recorder final : public Coder {
public:
    Recorder(const char* tokens, const char* numbers)
        : tokens_(tokens, std::ios::binary), numbers_(numbers, std::ios::binary)
    {
        tokens_.exceptions(std::ios::failbit | std::ios::badbit);
        numbers_.exceptions(std::ios::failbit | std::ios::badbit);
    }

    std::size_t code(const Frequencies&, std::size_t symbol) override { return symbol; }

    bool ask(Question question, const std::vector<Fixed>& features, Fixed prior,
             bool answer) override
    {
        std::vector<Fixed> record{sample, static_cast<Fixed>(question), answer, prior};
        record.insert(record.end(), features.begin(), features.end());
        (question < Question::is_this_reference ? tokens_ : numbers_)
            .write(reinterpret_cast<const char*>(record.data()),
                   static_cast<std::streamsize>(record.size() * sizeof(Fixed)));
        return answer;
    }

    Fixed sample = 0;

private:
    std::ofstream tokens_, numbers_;
};

void record_samples(Recorder& recorder)
{
    std::map<std::string, nlc::ModelPtr> models;
    for (std::string name, before, message;
         std::getline(std::cin, name, '\t') && std::getline(std::cin, before, '\t') &&
         std::getline(std::cin, message);
         ++recorder.sample) {
        nlc::ModelPtr& model = models[name];
        model = nlc::load_model(name);
        const nlc::Context context(nlc::from_hex(before));
        const std::string text = nlc::from_hex(message);
        if (const std::optional<Basis> basis = nlc::basis_of(*model, context))
            observe(*basis, basis->languages.shortlist(text).front(), text, recorder);
    }
}

} // namespace

int main(int argc, char** argv)
{
    try {
        if (argc != 3)
            throw nlc::Error("usage: nlc-record-context TOKEN_FILE NUMBER_FILE < SAMPLES");
        Recorder recorder(argv[1], argv[2]);
        record_samples(recorder);
        return 0;
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
