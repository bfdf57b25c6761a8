#include "trio.h"

#include <nlc/text.h>

#include <sstream>

namespace nlc::link {

BOOST_AUTO_TEST_SUITE(format)

BOOST_AUTO_TEST_CASE(every_call_sign_comes_back)
{
    const std::string characters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/-";
    std::mt19937 random(3);
    for (int round = 0; round < 5000; ++round) {
        std::string callsign(1 + random() % 16, '-');
        if (round > 100)
            for (char& character : callsign)
                character = characters[random() % characters.size()];
        const Data data = std::get<Data>(unpack(pack(Data{callsign, callsign, 1, 0, 1, 0, "x"})));
        BOOST_REQUIRE(data.from == callsign && data.to == callsign && data.content == "x");
    }
}

BOOST_FIXTURE_TEST_CASE(a_malformed_packet_is_reported_and_not_answered, Trio)
{
    const Texts malformed = {
        "0e",                                  // no header
        "0e 400000 5611 0cf8 00",              // an unknown kind
        "0e 800000 5611",                      // half a call sign
        "0e 800000 0000 0000 00",              // an empty call sign
        "0e 800000 0001 0640 00",              // a space in it
        "0e 800000 f9ff 0640 00",              // digit 39
        "0e 800000 fa 0640 0000 0000 00",      // a short one written long
        "0e c00000 0640 0000 01 00 0000 00",   // one part of one
        "0e c00000 0640 0000 02 02 0000 00",   // part three of two
        "0e c00000 0640 0000 8200 00 0000 00", // a count written long
        "0e 00000000 0640 0000 0000",          // half an offset
        "0e 18000000 0640 0000 00",            // a refusal with more
    };
    for (const std::string& hex : malformed)
        hear(bob, from_hex(hex));
    run();
    BOOST_TEST(log[bob].causes.size() == malformed.size());
    for (const std::string& cause : log[bob].causes)
        BOOST_TEST(cause.rfind("packet is damaged", 0) == 0u, cause);
    BOOST_TEST((log[bob].sent.empty() && log[bob].texts.empty()));
}

/// Each row has a packet that G4XYZ hears, the text that it then shows, and its reply.
BOOST_AUTO_TEST_CASE(golden_packets_are_shown_and_answered_as_they_were)
{
    Station station(usual_settings("G4XYZ"), 0);
    LineReader rows((test::golden_folder / "packets.tsv").string());
    Seconds now = 1000;
    std::size_t count = 0;
    for (; const auto row = rows.next(); ++count) {
        std::string packet, text, reply, shown = "-", answered = "-";
        std::istringstream(*row) >> packet >> text >> reply;
        for (const Event& event : station.hear(from_hex(packet), Signal{-3.5, -1234}, now))
            if (const auto* received = std::get_if<Received>(&event))
                shown = to_hex(received->from + '>' + received->to + ':' + received->text);
        now += 5;
        for (const Event& event : station.poll(now))
            answered = to_hex(std::get<Transmission>(event).packet);
        BOOST_TEST(shown == text);
        BOOST_TEST(answered == reply);
    }
    BOOST_TEST(count == 12u);
}

BOOST_AUTO_TEST_CASE(the_golden_memory_knows_the_golden_packets_that_were_shown)
{
    Station station(usual_settings("G4XYZ"), 0,
                    read_file((test::golden_folder / "station-memory-1.bin").string(), 1000));
    LineReader rows((test::golden_folder / "packets.tsv").string());
    for (int row = 0; row < 4; ++row) {
        const std::string line = rows.next().value();
        const Bytes packet = from_hex(line.substr(0, line.find('\t')));
        BOOST_TEST(station.hear(packet, std::nullopt, 1100).empty());
        BOOST_TEST(Station(usual_settings("G4XYZ"), 0).hear(packet, std::nullopt, 1100).size() ==
                   1u);
    }
}

BOOST_AUTO_TEST_CASE(the_golden_duplicate_notice_keeps_its_bytes)
{
    const Bytes golden = from_hex("0e 08123456 30b0 a050 93 ffff");
    BOOST_TEST(to_hex(pack(Reply{"G4XYZ", 0x123456, DuplicateNotice::of_age(600)})) ==
               to_hex(golden));
    const Seconds age = std::get<DuplicateNotice>(std::get<Reply>(unpack(golden)).answer).age();
    BOOST_TEST((age <= 600 && age > 0.95 * 600));
}

BOOST_AUTO_TEST_CASE(the_golden_memory_of_a_sender_keeps_its_numbers_rising)
{
    const Bytes memory =
        read_file((test::golden_folder / "station-memory-1-sender.bin").string(), 1000);
    const auto first_number = [](ByteView kept) {
        Station station(usual_settings("M0ABC"), 900, kept);
        station.send(station.prepare("Up again.", "G4XYZ"), 1);
        const Events events = station.poll(901);
        return std::get<Data>(unpack(std::get<Transmission>(events.at(0)).packet)).number;
    };
    // Its last message went at 1001 s.
    BOOST_TEST(first_number(memory) > 1001u * 128);
    BOOST_TEST(first_number("") == 901u * 128);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace nlc::link
