#include "codecs/nybble/nybble.h"
#include "support.h"

#include <nlc/frame.h>
#include <nlc/text.h>
#include <nlc/train.h>

namespace nlc::test {
namespace {

using namespace std::string_literals;

ModelPtr from_dictionary(const char* codec, Bytes dictionary)
{
    TrainOptions options;
    options.codec = codec;
    options.dictionary = std::move(dictionary);
    return std::make_shared<Model>(train({}, options), codec);
}

/// Words 0 to 2 are "the", "cat" and "London"; word 53 is "far". The codes are \, @, ^ and #.
std::string wordcode_text(const std::string& stream)
{
    std::string list = "the\ncat\nLondon\n";
    for (int index = 3; index < 53; ++index)
        list += "filler" + std::to_string(index) + "\n";
    static const Decoder decoder({from_dictionary("wordcode", list + "far\n")}, {false, true});
    return decoder.decode("\\@^#" + stream).text;
}

} // namespace

BOOST_AUTO_TEST_CASE(the_papers_ids_give_its_70_bits)
{
    const std::vector<std::uint32_t> ids{311, 214, 662, 50, 422};
    const Bits bits = nybble::pack_ids(ids);
    std::string digits;
    for (const unsigned char byte : bits.bytes)
        digits += binary_digits(byte, 8);
    BOOST_TEST(bits.count == 70u);
    BOOST_TEST(digits == "011010011010011000"
                         "000100110111"
                         "11010110"
                         "001010010110"
                         "00110010"
                         "000110100110"
                         "00");
    BOOST_TEST(nybble::unpack_ids(bits.bytes) == ids);
    BOOST_CHECK_THROW(nybble::unpack_ids(bits.bytes + '\0'), DecodeError);
}

BOOST_AUTO_TEST_CASE(nybble_implies_spaces_marks_capitals_and_spells_unknown_words)
{
    std::string shown;
    for (const Lexeme& lexeme : load_model("nybble")->explain("It said, qxz it"))
        shown += "(" + (lexeme.text.empty() ? lexeme.kind : lexeme.text) + ")";
    BOOST_TEST(shown == "(upper case)(It)(said)(,)( )(q)(x)(z)(it)(stop code)");
}

BOOST_AUTO_TEST_CASE(varbyte_takes_one_byte_below_128_and_two_from_there)
{
    Bytes dictionary = "\x01\x2D"s + "the\0,\0"s;
    for (int index = 2; index <= 300; ++index)
        dictionary += "w" + std::to_string(index) + '\0';
    const ModelPtr model = from_dictionary("varbyte", dictionary);
    BOOST_TEST((model->dictionary() == dictionary));
    const auto payload = [&](const char* text) {
        return to_hex(encode(*model, text, {false, true}));
    };
    BOOST_TEST(payload("the w127, w128 w300") == "007f018080812c");
    BOOST_TEST(payload("the ,no") == "0080000180008002" + to_hex("no"));
    dictionary.pop_back();
    BOOST_CHECK_EXCEPTION(from_dictionary("varbyte", dictionary), InputError, says("truncated"));
}

BOOST_AUTO_TEST_CASE(wordcode_reads_indexes_in_bijective_base_52)
{
    BOOST_TEST(wordcode_text("1@a @b @Z @aa") == "1cat London filler52 far");
    BOOST_TEST(wordcode_text("1@ @") == "1the the");
    BOOST_CHECK_EXCEPTION(wordcode_text("@ab"), DecodeError, says("past the dictionary"));
    BOOST_CHECK_THROW(wordcode_text("@" + std::string(40, 'Z')), DecodeError);
}

BOOST_AUTO_TEST_CASE(wordcode_has_codes_for_capitalised_and_upper_case_words)
{
    BOOST_TEST(wordcode_text("1^a #a #b") == "1Cat CAT LONDON");
}

BOOST_AUTO_TEST_CASE(wordcodes_flag_swaps_the_case_of_a_sentences_first_letter)
{
    BOOST_TEST(wordcode_text("@a @a") == "Cat cat");
    BOOST_TEST(wordcode_text("^a.#a?@b!@a") == "cat.cAT?london!Cat");
    BOOST_TEST(wordcode_text("ab. \t\r\ncd! Ef? 1g") == "Ab. \t\r\nCd! ef? 1g");
    // The byte that ends a word is never swapped, and a space there clears the flag.
    BOOST_TEST(wordcode_text("1@a. x@a x") == "1cat. Xcat x");
}

BOOST_AUTO_TEST_CASE(wordcodes_escape_passes_a_byte_and_clears_the_flag)
{
    BOOST_TEST(wordcode_text("\\@x\\\\") == "@x\\");
    BOOST_TEST(wordcode_text("\\.x") == ".x");
    BOOST_TEST(wordcode_text("1@a\\s @a\\.x") == "1cats cat.X");
    // A word code that ends a word is only a byte.
    BOOST_TEST(wordcode_text("1@a@a") == "1cat@a");
    BOOST_CHECK_THROW(wordcode_text("x\\"), DecodeError);
}

BOOST_AUTO_TEST_CASE(a_word_list_that_starts_with_a_mark_loses_no_text)
{
    const ModelPtr model = from_dictionary("wordcode", ":\ncat\n");
    constexpr FrameOptions bare{false, true};
    for (const char* text : {":a", ":f", "cat:cat: :"})
        BOOST_TEST(Decoder({model}, bare).decode(encode(*model, text, bare)).text == text);
}

BOOST_AUTO_TEST_CASE(a_word_list_keeps_its_order_however_it_was_saved)
{
    const ModelPtr model =
        from_dictionary("wordcode", "\xEF\xBB\xBFzebra\r\napple\r\nzebra\r\nyak");
    BOOST_TEST(model->dictionary() == "zebra\napple\nzebra\nyak\n");
    BOOST_TEST(encode(*model, "Apple yak.", {false, true}) == "\x01\x02\x03\x04\x02"
                                                              "a \x02"
                                                              "c.");
}

} // namespace nlc::test
