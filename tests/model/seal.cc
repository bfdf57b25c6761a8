#include "small_model.h"
#include "support.h"

#include <nlc/frame.h>
#include <nlc/frame_cutter.h>
#include <nlc/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace nlc::test {
namespace {

constexpr FrameOptions with_seal{false, false, true};
constexpr FrameOptions with_armor{false, false, false, true};
constexpr FrameOptions with_seal_and_armor{false, false, true, true};

Bytes sealed_frame(std::string_view text, std::string_view model = "web15")
{
    return encode(*load_model(model), text, with_seal);
}

std::optional<std::string> text_if_any(const Decoder& decoder, ByteView frame)
{
    try {
        return decoder.decode(frame).text;
    } catch (const DecodeError&) {
        return std::nullopt;
    }
}

void flip_a_bit(Bytes& frame, std::mt19937& random)
{
    char& byte = frame[random() % frame.size()];
    byte = static_cast<char>(byte ^ 1 << random() % 8);
}

/// Cut at either end, robbed of a byte or with flipped bits, and then perhaps padded.
Bytes mishandled(Bytes frame, std::mt19937& random)
{
    switch (random() % 4) {
    case 0:
        frame.resize(random() % frame.size());
        break;
    case 1:
        frame.erase(random() % frame.size(), 1);
        break;
    default:
        for (std::size_t flips = 1 + random() % 6; flips > 0; --flips)
            flip_a_bit(frame, random);
    }
    if (random() % 2)
        frame += random() % 2 ? Bytes(random() % 64, '\0') : random_bytes(random, random() % 64);
    return frame;
}

struct CutParts {
    std::vector<Bytes> frames;
    std::vector<Bytes> skipped;

    void take_from(FrameCutter& cutter)
    {
        while (const auto part = cutter.next())
            (part->is_frame ? frames : skipped).push_back(part->bytes);
    }
};

CutParts cut_in_steps(ByteView stream, std::size_t step, FrameCutter&& cutter = FrameCutter())
{
    CutParts parts;
    for (std::size_t at = 0; at < stream.size(); at += step) {
        cutter.push(stream.substr(at, step));
        parts.take_from(cutter);
    }
    cutter.finish();
    parts.take_from(cutter);
    return parts;
}

} // namespace

BOOST_AUTO_TEST_SUITE(sealing)

BOOST_AUTO_TEST_CASE(golden_sealed_frames_and_armor_decode_and_encode_alike)
{
    std::ifstream file(golden_folder / "sealed-and-armored.tsv");
    int rows = 0;
    for (std::string name, hex, frame, armor;
         std::getline(file, name, '\t') && std::getline(file, hex, '\t') &&
         std::getline(file, frame, '\t') && std::getline(file, armor);
         ++rows) {
        const bool is_file = std::filesystem::path(name).has_extension();
        const ModelPtr model = load_model(is_file ? (golden_folder / name).string() : name);
        const std::string text = from_hex(hex);
        BOOST_TEST(Decoder({model}).decode(from_hex(frame)).text == text);
        BOOST_TEST(Decoder({model}, with_armor).decode(armor).text == text);
        BOOST_TEST(to_hex(encode(*model, text, with_seal)) == frame);
        BOOST_TEST(encode(*model, text, with_seal_and_armor) == armor);
    }
    BOOST_TEST(rows == 12);
}

BOOST_AUTO_TEST_CASE(a_seal_costs_four_bytes_or_seven_and_what_follows_is_ignored)
{
    std::mt19937 random(21);
    for (const std::size_t size : {0, 1, 2, 100, 222, 223, 224, 255, 256, 65535, 65536}) {
        const Bytes text = random_bytes(random, size);
        const Bytes frame = sealed_frame(text);
        BOOST_TEST(frame.size() == 1 + size + (size <= 222 ? 4 : 7));
        for (const Bytes& tail : {Bytes(), Bytes(1, '\0'), Bytes(70000, '\xFF'), frame})
            BOOST_TEST((Decoder().decode(frame + tail).text == text));
    }
}

BOOST_AUTO_TEST_CASE(only_the_sender_chooses_and_a_decoder_may_insist)
{
    const ModelPtr model = load_model("web15");
    const Bytes frame = sealed_frame("all is well here");
    BOOST_TEST(encode(*model, "all is well here", {true, false, true}) == frame);
    for (const FrameOptions options : {FrameOptions{}, FrameOptions{true}, with_seal})
        BOOST_TEST(Decoder({}, options).decode(frame).text == "all is well here");
    BOOST_CHECK_EXCEPTION(Decoder({}, with_seal).decode(encode(*model, "ok")), DecodeError,
                          says("sealed frames only"));
    BOOST_CHECK_EXCEPTION(encode(*model, "ok", {false, true, true}), InputError, says("bare"));
    BOOST_CHECK_EXCEPTION(Decoder({}, {false, true, true}), InputError, says("bare"));
    BOOST_CHECK_EXCEPTION(Decoder({}, {}, 5).decode(frame), DecodeError, says("limit of 5"));
}

BOOST_AUTO_TEST_CASE(damage_is_noticed_before_the_model_runs)
{
    const Bytes frame = sealed_frame("The bridge is closed until noon.", "english");
    int steps = 0;
    const Stop count_steps = [&steps] { return ++steps == 0; };
    const Decoder decoder;
    for (std::size_t bit = 0; bit < 8 * frame.size(); ++bit) {
        Bytes damaged = frame + Bytes(300, '\0');
        damaged[bit / 8] = static_cast<char>(damaged[bit / 8] ^ 1 << bit % 8);
        BOOST_CHECK_THROW(decoder.decode(damaged, count_steps), DecodeError);
    }
    for (std::size_t size = 1; size < frame.size(); ++size)
        BOOST_CHECK_EXCEPTION(decoder.decode(frame.substr(0, size), count_steps), DecodeError,
                              says("cut short"));
    BOOST_CHECK_THROW(decoder.decode(frame.substr(1), count_steps), DecodeError);
    BOOST_TEST(steps == 0);
    decoder.decode(frame, count_steps);
    BOOST_TEST(steps > 0);
}

BOOST_AUTO_TEST_CASE(a_hundred_thousand_mishandled_frames_give_no_other_text)
{
    const Decoder decoder({}, with_seal);
    const ModelPtr model = load_model("web15");
    std::mt19937 random(22);
    int false_texts = 0;
    for (int trial = 0; trial < 100'000; ++trial) {
        const std::string text = trial % 4 ? fmt::format("The river is at {} now.", trial)
                                           : random_bytes(random, random() % 8);
        const Bytes frame = mishandled(encode(*model, text, with_seal), random);
        false_texts += text_if_any(decoder, frame).value_or(text) != text;
    }
    // A 16-bit check passes 1.5 in 100,000 on average.
    BOOST_TEST(false_texts <= 2);
}

BOOST_AUTO_TEST_CASE(the_seal_tells_two_models_with_one_tag_apart)
{
    const ModelPtr ours = small_model("all is well here", 200);
    const ModelPtr theirs = small_model("all is lost here", 200);
    const Bytes frame = encode(*ours, "all is well here", with_seal);
    BOOST_TEST(Decoder({ours}).decode(frame).text == "all is well here");
    BOOST_CHECK_EXCEPTION(Decoder({theirs}).decode(frame), DecodeError, says("another model"));
    BOOST_CHECK_EXCEPTION(Decoder().decode(frame), DecodeError, says("tag 200"));
    BOOST_TEST(cut_in_steps(frame, 1, FrameCutter({ours})).frames == std::vector{frame});
    BOOST_TEST(cut_in_steps(frame, 1, FrameCutter({theirs})).skipped == std::vector{frame});
}

BOOST_AUTO_TEST_CASE(armor_takes_four_characters_for_three_bytes_and_survives_reflowing)
{
    const ModelPtr model = load_model("web15");
    std::mt19937 random(23);
    for (std::size_t size = 0; size < 50; ++size) {
        for (FrameOptions options : {FrameOptions{}, FrameOptions{true, true}, with_seal}) {
            const Bytes text = random_bytes(random, size);
            const std::size_t frame_bytes = encode(*model, text, options).size();
            options.armor = true;
            std::string armor = encode(*model, text, options);
            BOOST_TEST(armor.size() == (4 * frame_bytes + 2) / 3);
            for (const char* gap : {" ", "\r\n", "\t", "\n"})
                armor.insert(random() % (armor.size() + 1), gap);
            BOOST_TEST(Decoder({model}, options).decode(armor + "==" + Bytes(3, '\0')).text ==
                       text);
        }
    }
}

BOOST_AUTO_TEST_CASE(what_is_not_armor_is_refused_unless_it_follows_a_sealed_frame)
{
    const Decoder decoder({}, with_armor);
    BOOST_TEST(decoder.decode("AG9r").text == "ok");
    BOOST_CHECK_EXCEPTION(decoder.decode("AG9r{01"), DecodeError, says("not armor"));
    BOOST_CHECK_EXCEPTION(decoder.decode("AG=9r"), DecodeError, says("not armor"));
    BOOST_CHECK_EXCEPTION(decoder.decode("AG9"), DecodeError, says("lost or gained"));
    BOOST_CHECK_EXCEPTION(decoder.decode("AG9rA"), DecodeError, says("lost or gained"));
    BOOST_CHECK_EXCEPTION(decoder.decode(Bytes(max_armor_bytes + 1, ' ')), DecodeError,
                          says("1 MiB"));
    const std::string armor = encode(*load_model("web15"), "ok", with_seal_and_armor);
    for (const char* tail : {"{01", " de N0CALL", "z", "\xFF"})
        BOOST_TEST(decoder.decode(armor + tail).text == "ok");
}

BOOST_AUTO_TEST_CASE(the_cutter_finds_every_sound_frame_however_the_stream_is_divided)
{
    std::mt19937 random(24);
    std::vector<Bytes> sound;
    Bytes stream;
    for (int count = 0; count < 300; ++count) {
        const Bytes frame = sealed_frame(random_bytes(random, random() % 300));
        sound.push_back(frame);
        stream += frame;
        if (count % 3 == 0)
            stream += frame.substr(0, random() % (frame.size() - 2));
        else if (count % 3 == 1)
            stream += random_bytes(random, random() % 100);
    }
    const CutParts at_once = cut_in_steps(stream, stream.size());
    BOOST_TEST((at_once.frames == sound));
    for (const std::size_t step : {1, 7, 500}) {
        const CutParts parts = cut_in_steps(stream, step);
        BOOST_TEST((parts.frames == sound && parts.skipped == at_once.skipped));
    }
}

BOOST_AUTO_TEST_CASE(the_cutter_drops_padding_and_gives_out_noise_in_bounded_parts)
{
    const Bytes frame = sealed_frame("ok");
    const CutParts parts =
        cut_in_steps(frame + Bytes(9000, '\0') + frame + Bytes(9000, '\x7F'), 50);
    BOOST_TEST(parts.frames.size() == 2U);
    BOOST_TEST((parts.skipped ==
                std::vector{Bytes(4096, '\x7F'), Bytes(4096, '\x7F'), Bytes(808, '\x7F')}));
}

BOOST_AUTO_TEST_CASE(a_frame_behind_an_unfinished_one_comes_out_when_the_link_stops_waiting)
{
    const Bytes small = sealed_frame("ok");
    const Bytes outer = sealed_frame(small + Bytes(30, '\xFE'));
    BOOST_TEST(cut_in_steps(outer, 1).frames == std::vector{outer});

    FrameCutter cutter;
    CutParts parts;
    cutter.push(outer.substr(0, 3));
    BOOST_TEST((!cutter.next() && !cutter.is_held_up()));
    cutter.push(small + small.substr(0, 4));
    BOOST_TEST((!cutter.next() && cutter.is_held_up()));
    const FrameCutter::Time deadline = cutter.deadline({});
    BOOST_TEST((deadline > FrameCutter::Time() && cutter.deadline(deadline) == deadline));
    cutter.skip_to_whole_frame();
    parts.take_from(cutter);
    cutter.push(small.substr(4));
    parts.take_from(cutter);
    BOOST_TEST((parts.frames == std::vector{small, small}));
    BOOST_TEST(parts.skipped == std::vector{outer.substr(0, 3)});
    BOOST_TEST((cutter.deadline(deadline) > deadline));
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace nlc::test
