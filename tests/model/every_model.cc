// The one suite that every codec passes.

#include "codecs/codec.h"
#include "golden_frames.h"
#include "model/framing.h"
#include "support.h"

#include <nlc/frame.h>
#include <nlc/measure.h>

#include <boost/test/data/test_case.hpp>

#include <map>
#include <set>

namespace nlc::test {
namespace {

constexpr FrameOptions bare_frames{false, true};
constexpr FrameOptions checked_frames{true, false};
const std::string plain_sentence = "The road to the village is closed because of the flood.";

/// The shipped models, and the golden ones that stand for users' models.
std::vector<std::string> every_model()
{
    std::set<std::string> paths;
    for (const auto& folder : {source_folder / "models", golden_folder})
        for (const auto& file : std::filesystem::directory_iterator(folder))
            if (file.path().extension() == ".nlcm")
                paths.insert(file.path());
    return {paths.begin(), paths.end()};
}

void check_round_trip(const ModelPtr& model, const std::string& text)
{
    BOOST_TEST_INFO_SCOPE(printable(text.substr(0, 80)));
    // Bare, so that the codec is tried even where it does not help.
    const Bytes payload = encode(*model, text, bare_frames);
    BOOST_TEST((Decoder({model}, bare_frames).decode(payload).text == text));
    if (text.size() < 1000) {
        const Bytes frame = encode(*model, text);
        const std::size_t coded = model->tag() == first_shared_tag
                                      ? codec_for(*model, {}).encode(text, {}).bytes.size()
                                      : 1 + payload.size();
        BOOST_TEST(frame.size() == std::min(1 + text.size(), coded));
        BOOST_TEST((Decoder({model}).decode(frame).text == text));
    }
}

std::string jumble(std::mt19937& random)
{
    static const std::vector<std::string> parts{
        " ", " ",     " ",  "the", "The",       "THE", "a", "I",    "of the", "ing",
        "s", "McRae", "7",  "007", "123456789", ".",   ",", "'",    "\"",     "-",
        "(", "!",     "\n", "\t",  "é",         "Ж",   "📡", "\x01", "\x02",   "\xC3"};
    std::string text;
    for (std::size_t count = random() % 12; count > 0; --count)
        text += parts[random() % parts.size()];
    return text;
}

bool is_refused(const Decoder& decoder, ByteView frame)
{
    try {
        BOOST_REQUIRE(decoder.decode(frame).text.size() <= max_message_bytes);
        return false;
    } catch (const DecodeError&) {
        return true;
    }
}

} // namespace

BOOST_DATA_TEST_CASE(any_bytes_come_back_exactly, every_model(), path)
{
    const ModelPtr model = load_model(path);
    std::mt19937 random(5);
    for (std::size_t size = 0; size < 40; ++size)
        check_round_trip(model, random_bytes(random, size));
    for (int trial = 0; trial < 200; ++trial)
        check_round_trip(model, jumble(random));
    check_round_trip(model, std::string(700, ' '));
    check_round_trip(model, std::string(700, '\0'));
    check_round_trip(model, std::string(700, 'Z'));
}

BOOST_DATA_TEST_CASE(the_longest_message_comes_back, every_model(), path)
{
    std::string text;
    while (text.size() < max_message_bytes)
        text += plain_sentence + ' ';
    check_round_trip(load_model(path), text.substr(0, max_message_bytes));
}

BOOST_TEST_DECORATOR(*boost::unit_test::precondition(has_shared))
BOOST_DATA_TEST_CASE(the_awkward_messages_come_back, every_model(), path)
{
    const ModelPtr model = load_model(path);
    for (const auto& file : std::filesystem::directory_iterator(shared_folder / "cases"))
        if (file.path().extension() == ".bin")
            check_round_trip(model, read_file(file.path(), max_message_bytes));
}

BOOST_DATA_TEST_CASE(no_part_of_a_payload_passes_for_the_whole, every_model(), path)
{
    const ModelPtr model = load_model(path);
    const Decoder decoder({model}, bare_frames);
    const Bytes payload = encode(*model, plain_sentence, bare_frames);
    for (std::size_t size = 0; size < payload.size(); ++size) {
        const Bytes part = payload.substr(0, size);
        BOOST_TEST((is_refused(decoder, part) || decoder.decode(part).text != plain_sentence));
    }
}

BOOST_DATA_TEST_CASE(each_model_refuses_its_own_share_of_bad_frames, every_model(), path)
{
    // Which payloads are valid is part of a model's format, so these counts are exact: a check
    // that a codec loses lowers one, and a check that is too strict raises it.
    const std::map<std::string, int> refusals{
        {"english", 92},          {"nybble", 157},      {"user-indexed", 154},
        {"user-predictive", 145}, {"varbyte", 56},      {"web15", 148},
        {"wordcode", 19},         {"user-routed", 102}, {"world", 134}};
    const ModelPtr model = load_model(path);
    const Decoder decoder({model}, bare_frames);
    std::vector<Bytes> frames;
    for (const std::size_t size : {1, 2, 9, 100})
        for (const char byte : {'\x00', '\xFF'})
            frames.emplace_back(size, byte);
    std::mt19937 random(6);
    for (int trial = 0; trial < 150; ++trial)
        frames.push_back(random_bytes(random, random() % 40));

    int refused = 0;
    for (const Bytes& frame : frames)
        refused += is_refused(decoder, frame);
    BOOST_TEST_REQUIRE(refusals.count(model->name()) == 1U,
                       model->name() << " refuses " << refused << "; add that to the table");
    BOOST_TEST(refused == refusals.at(model->name()));
}

BOOST_DATA_TEST_CASE(a_decoder_takes_text_up_to_its_limit_and_no_more, every_model(), path)
{
    const ModelPtr model = load_model(path);
    const std::size_t size = plain_sentence.size();
    for (const FrameOptions options : {FrameOptions{}, bare_frames}) {
        const Bytes frame = encode(*model, plain_sentence, options);
        BOOST_TEST(Decoder({model}, options, size).decode(frame).text == plain_sentence);
        BOOST_CHECK_EXCEPTION(Decoder({model}, options, size - 1).decode(frame), DecodeError,
                              says("limit of " + std::to_string(size - 1)));
    }
}

BOOST_DATA_TEST_CASE(with_the_check_no_flipped_bit_changes_the_text, every_model(), path)
{
    const ModelPtr model = load_model(path);
    const Decoder decoder({model}, checked_frames);
    const Bytes frame = encode(*model, plain_sentence, checked_frames);
    for (std::size_t bit = 0; bit < 8 * frame.size(); ++bit) {
        Bytes damaged = frame;
        damaged[bit / 8] = static_cast<char>(damaged[bit / 8] ^ 1 << bit % 8);
        // wordcode names codes that a message may never use.
        BOOST_TEST((
            is_refused(decoder, damaged) ||
            (model->codec_name() == "wordcode" && decoder.decode(damaged).text == plain_sentence)));
    }
}

BOOST_DATA_TEST_CASE(golden_frames_decode_and_encode_to_the_same_bytes, every_model(), path)
{
    const ModelPtr model = load_model(path);
    for (const auto& [text, bare, checked] :
         read_golden_frames(golden_folder / (model->name() + ".frames"))) {
        BOOST_TEST(Decoder({model}, bare_frames).decode(bare).text == text);
        BOOST_TEST(Decoder({model}, checked_frames).decode(checked).text == text);
        BOOST_TEST(to_hex(encode(*model, text, bare_frames)) == to_hex(bare));
        BOOST_TEST(to_hex(encode(*model, text, checked_frames)) == to_hex(checked));
    }
}

BOOST_DATA_TEST_CASE(an_explanation_spells_the_text_and_adds_up_to_the_payload, every_model(), path)
{
    const ModelPtr model = load_model(path);
    std::mt19937 random(7);
    for (int trial = 0; trial < 20; ++trial) {
        const std::string text = jumble(random) + "!";
        std::string spelt;
        double bits = 0;
        for (const Lexeme& lexeme : model->explain(text)) {
            spelt += (lexeme.implied_space ? " " : "") + lexeme.text;
            bits += lexeme.bits;
        }
        BOOST_TEST(spelt == text);
        const double sentence_test = measure(model, {text}, true).sentence_test;
        BOOST_TEST(std::abs(8.0 * text.size() / sentence_test - bits) < 1.01);
    }
}

} // namespace nlc::test
