#include "link/header_contexts.h"
#include "link/held_bytes.h"
#include "trio.h"

#include <nlc/morse.h>
#include <nlc/text.h>

#include <sstream>

namespace nlc::link {
namespace {

struct GoldenPacket {
    std::string name;
    Bytes packet, text;
};

std::vector<GoldenPacket> golden_adaptive_packets()
{
    std::vector<GoldenPacket> all;
    LineReader rows((test::golden_folder / "adaptive-packets.tsv").string());
    while (const auto row = rows.next()) {
        std::string name, packet, text;
        std::istringstream(*row) >> name >> packet >> text;
        all.push_back({name, from_hex(packet), text == "-" ? "" : from_hex(text)});
    }
    return all;
}

} // namespace

BOOST_AUTO_TEST_SUITE(adaptive_format)

BOOST_AUTO_TEST_CASE(golden_packets_are_shown_by_their_addressee_and_by_a_listener)
{
    for (const Settings& settings : {adaptive_settings("G4XYZ"), usual_settings("")}) {
        Station station(settings, 0);
        for (const GoldenPacket& row : golden_adaptive_packets()) {
            std::string shown;
            for (const Event& event : station.hear(row.packet, std::nullopt, 1000)) {
                const auto& received = std::get<Received>(event);
                BOOST_TEST((received.from == "M0ABC" && received.to == "G4XYZ"));
                shown += received.text;
            }
            BOOST_TEST(shown == row.text, row.name);
        }
    }
}

BOOST_AUTO_TEST_CASE(golden_packets_are_written_as_they_were)
{
    const auto reply = [](AdaptiveAnswer answer, std::optional<Introduction> introduction = {}) {
        return pack(AdaptiveReply{std::move(answer), PathReport{30, true}, std::move(introduction)},
                    {"M0ABC", "G4XYZ", 1000}, 0x1234);
    };
    const auto data = [](std::uint32_t number, bool is_named, const std::string& text) {
        return pack(AdaptiveData{{"M0ABC", "G4XYZ", number},
                                 is_named,
                                 static_cast<std::uint8_t>(is_named ? 12 : 9),
                                 7,
                                 std::nullopt,
                                 '\0' + text});
    };
    std::map<std::string, Bytes> written{
        {"named", data(1000, true, "Hello.")},
        {"short", data(1001, false, "Again.")},
        {"ack", reply(Ack{})},
        {"named-ack", reply(Ack{}, Introduction{"G4XYZ", 77, 7, -35})},
        {"held", reply(HeldRuns{{0, 150, 43}})},
        {"too-old", reply(TooOld{5000})},
        {"nak", reply(Nak{5})},
        {"duplicate", reply(DuplicateNotice::of_age(600))},
        {"id", pack(StationId{"M0ABC"})}};
    for (const GoldenPacket& row : golden_adaptive_packets()) {
        AdaptivePacket read = unpack_adaptive(row.packet);
        if (auto* segment = std::get_if<AdaptiveData>(&read); segment && segment->segment) {
            segment->name = {"M0ABC", "G4XYZ", row.name == "batch" ? 2001u : 2000u};
            written[row.name] = pack(*segment);
        } else if (const auto* answer = std::get_if<AdaptiveReply>(&read)) {
            BOOST_TEST(to_hex(pack(*answer, {"M0ABC", "G4XYZ", 1000}, 0x1234)) ==
                       to_hex(row.packet));
        }
        BOOST_TEST(to_hex(written.at(row.name)) == to_hex(row.packet));
    }
}

BOOST_AUTO_TEST_CASE(foreign_short_packets_pass_for_ours_about_once_in_a_million)
{
    HeaderContexts contexts("G4XYZ");
    for (std::uint32_t sender = 0; sender < 100; ++sender)
        contexts.set({"S" + std::to_string(sender), "G4XYZ", sender});
    const auto from = [](const std::string& sender, std::uint32_t number) {
        return pack(AdaptiveData{{sender, "G4XYZ", number}, false, 9, 0, std::nullopt, "text"});
    };
    BOOST_TEST(contexts.name_of(from("S99", 100)).value().from == "S99");
    BOOST_TEST(!contexts.name_of(from("S99", 101)));
    BOOST_TEST(!contexts.name_of(from("S67", 68)), "no more than 32 contexts are tried");

    // Either of a context's two numbers counts here, so 0.06 are expected.
    std::size_t mistaken = 0;
    for (std::uint32_t number = 0; number < 30'000; ++number)
        mistaken += contexts.name_of(from("STRANGER", number)).has_value();
    BOOST_TEST(mistaken <= 1u);
}

BOOST_AUTO_TEST_CASE(a_selective_acknowledgement_never_claims_a_byte_that_has_not_come)
{
    std::mt19937 random(5);
    for (int round = 0; round < 300; ++round) {
        const std::size_t total = 1 + random() % 400;
        HeldBytes held(total);
        for (std::size_t segment = random() % 30; segment > 0; --segment) {
            const std::size_t offset = random() % total;
            held.add({offset, std::min<std::size_t>(random() % 12, total - offset)});
        }
        const HeldBytes told(total, held.runs(max_held_runs));
        for (std::size_t byte = 0; byte < total; ++byte)
            BOOST_REQUIRE(!told.holds({byte, 1}) || held.holds({byte, 1}));
        BOOST_REQUIRE(held.gaps().size() > max_held_runs / 2 || told.count() == held.count());
    }
}

BOOST_AUTO_TEST_CASE(morse_has_the_standard_word_in_three_seconds)
{
    BOOST_TEST(modem::morse_seconds("PARIS ") == 3, boost::test_tools::tolerance(1e-9));
    std::string keyed;
    const std::vector<float> envelope = modem::morse_envelope("K1/", 1000);
    for (std::size_t middle = 30; middle < envelope.size(); middle += 60)
        keyed += envelope[middle] == 1 ? '=' : '_';
    BOOST_TEST(keyed == "===_=_===___=_===_===_===_===___===_=_=_===_=___");
    BOOST_CHECK_THROW(modem::morse_seconds("a"), std::invalid_argument);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace nlc::link
