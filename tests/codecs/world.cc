#include "support.h"

#include <nlc/frame.h>
#include <nlc/measure.h>
#include <nlc/text.h>

#include <set>

namespace nlc::test {
namespace {

double world_bits(std::string_view text)
{
    double bits = 0;
    for (const Lexeme& lexeme : load_model("world")->explain(text))
        bits += lexeme.bits;
    return bits;
}

} // namespace

/// Holds the model, so that each use of it does not load it again.
struct WorldLoaded {
    const ModelPtr model = load_model("world");
};

BOOST_FIXTURE_TEST_SUITE(world, WorldLoaded)

BOOST_AUTO_TEST_CASE(it_is_under_48_mb) { BOOST_TEST(model->file().size() <= 48'000'000u); }

BOOST_AUTO_TEST_CASE(the_commonest_replies_take_two_bytes)
{
    for (const char* text : {"73", "QSL", "ok", "да"})
        BOOST_TEST(encode(*model, text).size() <= 2u, text);
}

BOOST_AUTO_TEST_CASE(each_message_finds_its_language)
{
    for (const auto& [language, text] : std::map<std::string, std::string>{
             {"ar", "الجسر مغلق حتى صباح الغد."},
             {"de", "Die Brücke ist bis morgen gesperrt."},
             {"es", "El puente está cerrado hasta mañana."},
             {"fa", "پل تا فردا صبح بسته است."},
             {"fr", "Le pont est fermé jusqu'à demain."},
             {"hi", "पुल कल सुबह तक बंद है।"},
             {"id", "Jembatan ditutup sampai besok pagi."},
             {"it", "Il ponte è chiuso fino a domani."},
             {"ja", "橋は明日の朝まで通れません。"},
             {"nl", "De brug is tot morgen dicht."},
             {"pl", "Most jest zamknięty do jutra."},
             {"pt", "A ponte está fechada até amanhã."},
             {"ru", "Мост закрыт до завтрашнего утра."},
             {"tr", "Köprü yarına kadar kapalı."},
             {"uk", "Міст зачинено до завтрашнього ранку."},
             {"zh", "这座桥明天早上才能通行。"},
             {"metar", "EGLL 241050Z 24012KT 9999 FEW030 08/04 Q1015 NOSIG"},
             {"amateur", "CQ CQ DE N0CALL N0CALL PSE K"},
             {"chat", "anyone hear me? 2 hops, SNR -7"}}) {
        BOOST_TEST(model->explain(text).front().kind == "language: " + language);
        const Bytes frame = encode(*model, text);
        BOOST_TEST(2 * frame.size() < text.size(), text);
        BOOST_TEST(Decoder().decode(frame).text == text);
    }
}

BOOST_AUTO_TEST_CASE(capitals_are_cheap_in_every_cased_script)
{
    for (const auto& [ordinary, capitals] :
         {std::pair{"Мост закрыт до утра.", "МОСТ ЗАКРЫТ ДО УТРА."},
          {"Le pont est fermé à Paris.", "LE PONT EST FERMÉ À PARIS."},
          {"Most jest zamknięty.", "MOST JEST ZAMKNIĘTY."},
          {"İki gün ışık yok.", "İKİ GÜN IŞIK YOK."}})
        BOOST_TEST(world_bits(capitals) < world_bits(ordinary) + 8, capitals);
}

BOOST_AUTO_TEST_CASE(scripts_that_it_never_saw_shrink_too)
{
    for (const std::string text : {"Η γέφυρα είναι κλειστή μέχρι αύριο.", "הגשר סגור עד מחר בבוקר.",
                                   "Bron är stängd till i morgon bitti."})
        BOOST_TEST(encode(*model, text).size() < 0.85 * text.size(), text);
}

BOOST_AUTO_TEST_CASE(its_tag_carries_text_under_every_option)
{
    std::set<int> first_bytes;
    for (const std::string text : {"See you at noon.", "Всем привет", "Bis morgen!", "lol same"}) {
        first_bytes.insert(encode(*model, text).front());
        for (const FrameOptions options :
             {FrameOptions{true, false}, {false, false, true}, {false, false, true, true}})
            BOOST_TEST(Decoder({}, options).decode(encode(*model, text, options)).text == text);
    }
    BOOST_TEST(first_bytes.size() >= 3u);
    BOOST_TEST((*first_bytes.begin() >= 16 && *first_bytes.rbegin() <= 31));
}

BOOST_AUTO_TEST_CASE(decoding_work_is_in_proportion_to_the_frames_length)
{
    const Decoder decoder;
    std::mt19937 random(11);
    for (char first = 16; first < 32; ++first) {
        for (const Bytes& rest : {Bytes(4095, '\0'), random_bytes(random, 6)}) {
            std::size_t steps = 0;
            try {
                decoder.decode(first + rest, [&steps] { return ++steps == 0; });
            } catch (const DecodeError&) {
            }
            BOOST_TEST(steps <= 33 + 16 * 7u);
        }
    }
}

BOOST_AUTO_TEST_CASE(it_is_well_ahead_of_english_adapted_to_the_same_text,
                     *boost::unit_test::precondition(has_shared))
{
    const std::filesystem::path corpus = shared_folder / "corpus/world";
    const std::vector<std::string> rows = read_lines(corpus / "baseline.tsv");
    BOOST_TEST(rows.size() > 20u);
    for (auto row = rows.begin() + 1; row != rows.end(); ++row) {
        const std::string set = row->substr(0, row->find('\t'));
        const double baseline = std::stod(row->substr(row->rfind('\t')));
        const double ratio =
            measure(model, read_lines(corpus / "dev" / (set + ".txt")), false).ratio;
        BOOST_TEST(ratio >= (set == "metar" ? 3.4 : 1.12 * baseline), set << ": " << ratio);
    }
}

BOOST_AUTO_TEST_CASE(on_english_it_is_no_worse_than_english,
                     *boost::unit_test::precondition(has_shared))
{
    // The ratios of `english`, which never changes, rounded up; and the aim for web-uk.
    for (const auto& [set, least] : std::map<std::string, double>{{"web-uk.txt", 5.0},
                                                                  {"news.txt", 4.84},
                                                                  {"reddit.txt", 4.19},
                                                                  {"emergency.txt", 4.73},
                                                                  {"sms.txt", 3.11},
                                                                  {"gatsby-chapter-1.txt", 4.52},
                                                                  {"us-constitution.txt", 4.68}}) {
        const double ratio =
            measure(model, read_lines(shared_folder / "corpus/dev" / set), false).ratio;
        BOOST_TEST(ratio >= least, set << ": " << ratio);
    }
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace nlc::test
