#include "trio.h"

#include "node/frame_reader.h"
#include <nlc/frame.h>

#include <fmt/core.h>

namespace nlc::link {
namespace {

using node::max_packet_text;

const std::string road = "The road to the village is open again.";

Bytes old_chat_packet(const std::string& callsign, const Bytes& frame)
{
    return static_cast<char>(callsign.size()) + callsign + frame;
}

struct Misreadings {
    std::size_t false_texts = 0, refusals = 0;
};

Misreadings misreadings_of_the_corpus(const char* model_name, bool old_chat)
{
    Trio trio([&](Settings& settings) { settings.old_chat = old_chat; });
    const ModelPtr model = load_model(model_name);
    Misreadings count;
    for (const auto& file :
         std::filesystem::directory_iterator(test::shared_folder / "corpus/dev")) {
        LineReader lines(file.path().string());
        while (const auto line = lines.next()) {
            trio.log[bob] = {};
            trio.hear(bob, encode(*model, *line));
            const Texts& shown = trio.log[bob].texts;
            if (line->size() <= max_packet_text && shown != Texts{*line})
                ++(shown.empty() ? count.refusals : count.false_texts);
        }
    }
    return count;
}

} // namespace

BOOST_AUTO_TEST_SUITE(strangers)

BOOST_FIXTURE_TEST_CASE(plain_frames_are_shown_each_time_and_never_answered, Trio)
{
    for (const char* model : {"web15", "english", "world", "nybble", "varbyte", "wordcode"})
        for (const bool seal : {false, true})
            hear(bob, encode(*load_model(model), road, {false, false, seal}));
    run();
    BOOST_TEST(log[bob].texts == Texts(12, road), each);
    BOOST_TEST(log[bob].received.at(0).from.empty());
    BOOST_TEST(log[bob].sent.empty());
}

BOOST_AUTO_TEST_CASE(packets_of_the_old_chat_are_read_with_every_length_of_call_sign)
{
    for (const bool old_chat : {false, true}) {
        Trio trio([&](Settings& settings) { settings.old_chat = old_chat; });
        for (std::size_t length = old_chat ? 0 : 3; length <= 16; ++length) {
            const std::string callsign =
                std::string(old_chat ? "m0ABC/P-12345678" : "M0ABC/p-12345678").substr(0, length);
            trio.hear(bob, old_chat_packet(callsign, encode(*load_model("web15"), road)));
            BOOST_TEST(trio.log[bob].received.at(0).from == callsign);
            BOOST_TEST(trio.log[bob].received.at(0).text == road);
            trio.log[bob].received.clear();
        }
    }
}

BOOST_AUTO_TEST_CASE(no_frame_of_the_corpus_is_taken_for_a_packet_of_the_old_chat,
                     *boost::unit_test::precondition(test::has_shared))
{
    for (const char* name : {"web15", "nybble", "varbyte", "wordcode"}) {
        BOOST_TEST_INFO_SCOPE(name);
        const Misreadings usual = misreadings_of_the_corpus(name, false);
        BOOST_TEST(usual.false_texts + usual.refusals == 0u);
        // A few of nybble's frames look like a good call sign with a model that is missing.
        const Misreadings with_old_chat = misreadings_of_the_corpus(name, true);
        BOOST_TEST(with_old_chat.false_texts == 0u);
        BOOST_TEST(with_old_chat.refusals <= (name == std::string("nybble") ? 20u : 0u));
    }
}

BOOST_FIXTURE_TEST_CASE(a_plain_decoder_says_that_a_station_is_needed, Trio)
{
    send(ann, road, "G4XYZ");
    run();
    Trio sealing([](Settings& settings) { settings.seal = true; });
    sealing.send(ann, road);
    sealing.run();
    for (const Sent& sent : {log[ann].sent.at(0), log[bob].sent.at(0), sealing.log[ann].sent.at(0)})
        for (const FrameOptions options : {FrameOptions{}, {true}, {false, false, true}})
            BOOST_CHECK_EXCEPTION(Decoder({}, options).decode(sent.packet), DecodeError,
                                  test::says("a station is needed"));
}

BOOST_FIXTURE_TEST_CASE(a_flood_of_senders_and_parts_takes_bounded_memory, Trio)
{
    on_transmission = [](auto...) {};
    on_received = [](auto...) {};
    on_unreadable = [](auto...) {};
    std::size_t settled = 0;
    for (unsigned stranger = 0; stranger < 60'000; ++stranger) {
        const std::string to = stranger % 2 ? "G4XYZ" : "";
        const std::size_t parts = stranger % 3 ? 1 : max_fragments;
        hear(bob,
             pack(Data{std::to_string(stranger), to, stranger, 0, parts, 0, Bytes(100, '\0')}));
        if (stranger == 20'000)
            settled = heap_bytes();
    }
    BOOST_TEST(heap_bytes() < settled + 50'000);
    BOOST_TEST((*this)[bob].pending() <= 256u);
}

BOOST_FIXTURE_TEST_CASE(a_flood_of_broadcasts_lets_no_confirmed_message_be_shown_again, Trio)
{
    send(ann, road, "G4XYZ");
    run();
    for (unsigned stranger = 0; stranger < 10'000; ++stranger)
        hear(bob, pack(Data{std::to_string(stranger), "", 0, 0, 1, 0, Bytes(1, '\0')}));
    hear(bob, log[ann].sent.at(0).packet);
    BOOST_TEST(std::count(log[bob].texts.begin(), log[bob].texts.end(), road) == 1);
}

BOOST_FIXTURE_TEST_CASE(parts_that_outgrow_any_frame_are_dropped, Trio)
{
    for (std::size_t index = 0; index < 17; ++index)
        hear(bob, pack(Data{"X", "", 0, index, 100, 0, Bytes(4000, 'a')}));
    BOOST_TEST(log[bob].causes == Texts{"a message's parts add up to more than any frame"}, each);
}

BOOST_FIXTURE_TEST_CASE(after_one_long_false_frame_the_rest_get_little_work, Trio)
{
    const Bytes endless = '\x02' + Bytes(4095, '\0');
    const auto work_on = [&](const Bytes& frame) {
        std::size_t polls = 0;
        const Events events =
            (*this)[bob].hear(frame, std::nullopt, now(), [&] { return ++polls == 0; });
        BOOST_TEST(std::holds_alternative<Unreadable>(events.at(0)));
        return polls;
    };
    const std::size_t first = work_on(endless);
    BOOST_TEST(first < 2 * max_packet_text, "a poll comes with each piece");
    BOOST_TEST(work_on(endless) < first / 6);

    send(ann, road, "G4XYZ");
    send(ann, Bytes(600, 'a'), "G4XYZ");
    run_for(10);
    BOOST_TEST(log[bob].texts == Texts{road}, each);
    run_for(120);
    send(ann, Bytes(700, 'a'), "G4XYZ");
    run();
    BOOST_TEST(log[bob].texts.back() == Bytes(700, 'a'));
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace nlc::link
