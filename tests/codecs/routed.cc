#include "codecs/predictive/alphabet.h"
#include "codecs/routed/endings.h"
#include "coding/bytes.h"
#include "support.h"

#include <nlc/frame.h>
#include <nlc/measure.h>
#include <nlc/text.h>
#include <nlc/train.h>

#include <fmt/core.h>

#include <set>

namespace nlc::test {
namespace {

constexpr FrameOptions untagged{false, true};

ModelPtr tiny_routed() { return load_model((golden_folder / "user-routed.nlcm").string()); }

/// Claims a code for every message of up to `depth` more symbols.
void claim_all(const RangeEncoder& coder, const routed::Endings& endings, int depth,
               std::multiset<Bytes>& codes)
{
    // One symbol is so likely that many texts in a row meet the same short codes.
    for (const Interval symbol : {Interval{0, 1, 1000}, {1, 990, 1000}, {991, 9, 1000}}) {
        RangeEncoder longer = coder;
        routed::Endings claims = endings;
        longer.encode(symbol);
        const Bytes code = claims.claim(longer, symbol.size, symbol.total);
        BOOST_REQUIRE(code.back() != 0);
        BOOST_REQUIRE(code.size() >= claims.shortest_claim(longer));
        BOOST_REQUIRE((code + Bytes(16, '\0') >= longer.lowest() && code <= longer.highest()));
        codes.insert(code);
        if (depth > 1)
            claim_all(longer, claims, depth - 1, codes);
    }
}

} // namespace

BOOST_AUTO_TEST_CASE(no_two_texts_claim_the_same_code)
{
    for (const int slack_bits : {0, 4, 16}) {
        std::multiset<Bytes> codes;
        claim_all({}, routed::Endings(slack_bits), 7, codes);
        BOOST_TEST(codes.size() == 3279u);
        BOOST_TEST(std::set(codes.begin(), codes.end()).size() == codes.size());
    }
}

BOOST_AUTO_TEST_CASE(a_long_run_of_certain_symbols_claims_codes_that_grow_slowly)
{
    RangeEncoder coder;
    routed::Endings endings(4);
    std::set<Bytes> codes;
    for (int count = 0; count < 1000; ++count)
        codes.insert(endings.claim(coder, 1, 1));
    BOOST_TEST(codes.size() == 1000u);
    const auto is_one_byte = [](const Bytes& code) { return code.size() == 1; };
    BOOST_TEST(std::count_if(codes.begin(), codes.end(), is_one_byte) == 255);
}

BOOST_AUTO_TEST_CASE(an_alphabet_cases_its_own_letters_and_no_other_bytes)
{
    const predictive::Alphabet turkish("iİıIşŞ");
    BOOST_TEST(turkish.upper_cased("ışi x\xC4") == "IŞİ x\xC4");
    BOOST_TEST(turkish.lower_cased("IŞİ X\xC4") == "ışi X\xC4");
    BOOST_TEST(turkish.capitalised("«iş»") == "«İş»");
    BOOST_TEST(turkish.capitalised("Şi") == "Şi");
    for (const char* pairs : {"a", "aAbA", "aa", "a\xFF", "a📡"})
        BOOST_CHECK_THROW(predictive::Alphabet{pairs}, FormatError);
}

BOOST_AUTO_TEST_CASE(capitals_of_another_size_come_back_and_are_explained)
{
    const ModelPtr model = tiny_routed();
    for (const std::string text : {"IŞIK İYİ", "İyi ışık", "Işık", "«Мост»", "IŞ\xC4", "\xC4IŞ"}) {
        const Bytes payload = encode(*model, text, untagged);
        BOOST_TEST(Decoder({model}, untagged, text.size()).decode(payload).text == text);
        std::string spelt;
        for (const Lexeme& lexeme : model->explain(text))
            spelt += lexeme.text;
        BOOST_TEST(spelt == text);
    }
}

BOOST_AUTO_TEST_CASE(a_routed_payload_with_padding_is_refused)
{
    const ModelPtr model = tiny_routed();
    const Bytes padded = encode(*model, "The road is closed.", untagged) + '\0';
    BOOST_CHECK_EXCEPTION(Decoder({model}, untagged).decode(padded), DecodeError,
                          says("does not end where its text does"));
}

BOOST_AUTO_TEST_CASE(adapting_a_routed_model_teaches_each_language_its_own_lines)
{
    std::vector<std::string> english, turkish;
    for (int count = 0; count < 60; ++count) {
        english.push_back(fmt::format("The water at the north bridge is at {}.", count));
        turkish.push_back(fmt::format("Köprü {} saat sonra açık.", count));
    }
    TrainOptions options;
    options.base = tiny_routed();
    const auto adapted =
        std::make_shared<const Model>(train({{english}, {turkish}}, options), "ours");
    BOOST_TEST(adapted->codec_name() == "routed");
    for (const auto& [line, language] : {std::pair{"The water at the north bridge is at 77.", "en"},
                                         {"Köprü 77 saat sonra açık.", "tr"}}) {
        BOOST_TEST(adapted->explain(line).front().kind == std::string("language: ") + language);
        BOOST_TEST(measure(adapted, {line}, true).ratio >
                   2 * measure(options.base, {line}, true).ratio);
    }
}

} // namespace nlc::test
