#include "codecs/indexed/indexed.h"
#include "codecs/indexed/lexicon.h"
#include "support.h"

#include <nlc/frame.h>

#include <fmt/core.h>

#include <set>

namespace nlc::test {
namespace {

using indexed::Entry;

/// The paper's scheme, with fillers at every rank that `placed` leaves free.
std::unique_ptr<Codec> codec_with(const std::map<std::size_t, Entry>& placed)
{
    std::vector<Entry> entries;
    for (std::size_t rank = 0; rank <= placed.rbegin()->first; ++rank)
        entries.push_back(placed.count(rank) ? placed.at(rank) : Entry{fmt::format("~{}", rank)});
    return indexed::load(
        indexed::Lexicon::from_ranked({3, {2, 3, 6, 8, 10, 12, 15}}, entries).write());
}

std::string stream_of(const Codec& codec, std::string_view text)
{
    const Bits bits = codec.encode(text, {});
    BOOST_TEST(codec.decode(bits.bytes, {}, max_message_bytes) == text);
    std::string digits;
    for (const unsigned char byte : bits.bytes)
        digits += binary_digits(byte, 8);
    return digits.substr(0, bits.count);
}

/// Tries every sequence of lexemes and literal bytes that spells the rest of `text`.
int fewest_bits(const std::map<std::size_t, Entry>& lexicon, std::string_view text, bool spaced,
                bool in_literal)
{
    if (text.empty())
        return 0;
    const indexed::Scheme scheme{3, {2, 3, 6, 8, 10, 12, 15}};
    int best = (in_literal ? 9 : 14) + fewest_bits(lexicon, text.substr(1), false, true);
    for (const auto& [rank, entry] : lexicon) {
        const std::string spelt = (spaced && spaced_left(entry.spacing) ? " " : "") + entry.text;
        if (text.substr(0, spelt.size()) == spelt && (spaced || !spelt.empty()))
            best = std::min(best,
                            scheme.bits_of(rank) + fewest_bits(lexicon, text.substr(spelt.size()),
                                                               spaced_right(entry.spacing), false));
    }
    return best;
}

TrainOptions indexed_options()
{
    TrainOptions options;
    options.codec = "indexed";
    return options;
}

} // namespace

BOOST_AUTO_TEST_CASE(the_papers_ranks_give_the_papers_bits)
{
    const auto codec =
        codec_with({{0, {"the"}}, {250, {"world"}}, {440, {"the world"}}, {8553, {"Hello"}}});
    BOOST_TEST(stream_of(*codec, "the world") == "100"
                                                 "0110111000");
    BOOST_TEST(stream_of(*codec, "Hello") == "110"
                                             "010000101101001");
    BOOST_TEST(stream_of(*codec, "world the") == "011"
                                                 "000"
                                                 "11111010"
                                                 "00");
}

BOOST_AUTO_TEST_CASE(escapes_cover_what_the_lexicon_lacks)
{
    const auto codec = codec_with({{1, {"go"}}});
    BOOST_TEST(stream_of(*codec, "\x01\x02") == "111"
                                                "00"
                                                "10"
                                                "00000001"
                                                "00000010");
    BOOST_TEST(stream_of(*codec, "go 007") == "000"
                                              "111"
                                              "01"
                                              "010"
                                              "01"
                                              "0000000111");
    BOOST_TEST(stream_of(*codec, "GO GO") == "111"
                                             "10"
                                             "000"
                                             "000"
                                             "01"
                                             "01");
    BOOST_TEST(stream_of(*codec, "Go") == "111"
                                          "11"
                                          "000"
                                          "01");
}

BOOST_AUTO_TEST_CASE(no_split_is_cheaper_than_the_one_chosen)
{
    std::mt19937 random(2);
    const auto word = [&](std::size_t size) {
        std::string text;
        while (text.size() < size)
            text.push_back("aab "[random() % 4]);
        return text;
    };
    for (int round = 0; round < 30; ++round) {
        std::map<std::size_t, Entry> lexicon{{5, {"", indexed::none}}};
        std::set<std::pair<std::string, int>> used;
        for (const std::size_t rank : {0, 1, 2, 7, 9, 30, 70, 100, 200, 300}) {
            const Entry entry{word(1 + random() % 3), static_cast<indexed::Spacing>(random() % 4)};
            if (used.emplace(entry.text, entry.spacing).second)
                lexicon[rank] = entry;
        }
        const auto codec = codec_with(lexicon);
        for (int trial = 0; trial < 20; ++trial) {
            const std::string text = word(1 + random() % 8);
            BOOST_TEST_INFO(text);
            BOOST_TEST(static_cast<int>(stream_of(*codec, text).size()) ==
                       fewest_bits(lexicon, text, false, false));
        }
    }
}

BOOST_AUTO_TEST_CASE(the_quantile_rule_rounds_the_logarithm_of_each_share)
{
    // Equal counts reach a quarter at rank 255, a half at 511 and three quarters at 767.
    const auto scheme = indexed::quantile_scheme(std::vector<double>(1024, 1), {15, 4, 2});
    BOOST_TEST(scheme.widths == (std::vector{8, 9, 10}));
}

BOOST_AUTO_TEST_CASE(the_best_scheme_never_loses_to_the_quantile_rule)
{
    bool wins_somewhere = false;
    for (const SweepRow& row : sweep(*load_model("web15"))) {
        BOOST_TEST(row.best_ratio >= row.quantile_ratio);
        BOOST_TEST(static_cast<int>(row.best_scheme.size()) <= row.parameters.desired_indexes);
        wins_somewhere = wins_somewhere || row.best_ratio > row.quantile_ratio;
    }
    BOOST_TEST(wins_somewhere);
}

BOOST_AUTO_TEST_CASE(training_learns_phrases_and_spacing_and_repeats_itself)
{
    std::vector<std::string> lines(60);
    for (std::size_t i = 0; i < lines.size(); ++i)
        lines[i] = fmt::format("wind north-west at {} knots, ({}) out", i, i * 37);
    const Bytes file = train({{lines}}, indexed_options());
    BOOST_TEST((file == train({{lines}}, indexed_options())));
    const Model model(file, "weather");
    BOOST_TEST(model.explain("wind north-west at 7 knots, (99) out").size() <= 6u);
}

BOOST_AUTO_TEST_CASE(a_leipzig_list_keeps_its_order_and_its_phrases)
{
    const Model model(
        train({{{"1\t,\t700", "101\tthe\t900", "102\tas well as\t800"}}}, indexed_options()),
        "list");
    std::vector<std::size_t> ranks;
    for (const Lexeme& lexeme : model.explain("the, as well as"))
        ranks.push_back(lexeme.rank.value());
    BOOST_TEST(ranks == (std::vector<std::size_t>{0, 2, 1}));
}

BOOST_AUTO_TEST_CASE(every_choice_of_parameters_is_lossless_or_refused)
{
    const std::vector<TrainingText> texts{{read_lines(source_folder / "examples/sample.txt")}};
    std::mt19937 random(3);
    for (const int highest : {1, 4, 9}) {
        for (const auto& [desired, bits] : {std::pair{1, 1}, {2, 1}, {3, 2}, {8, 3}, {15, 4}}) {
            TrainOptions options = indexed_options();
            options.indexing = {highest, desired, bits};
            if (desired == 1 << bits && highest < 9) {
                BOOST_CHECK_EXCEPTION(train(texts, options), InputError, says("escape"));
                continue;
            }
            const auto model = std::make_shared<Model>(train(texts, options), "small");
            const std::string text = texts[0].lines[5] + "  OK " + random_bytes(random, 40);
            const FrameOptions bare{false, true};
            BOOST_TEST(Decoder({model}, bare).decode(encode(*model, text, bare)).text == text);
        }
    }
}

} // namespace nlc::test
