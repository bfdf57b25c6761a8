#include "small_model.h"
#include "support.h"

#include "model/model_file.h"
#include <nlc/frame.h>
#include <nlc/text.h>

namespace nlc::test {

BOOST_AUTO_TEST_CASE(text_that_coding_does_not_help_is_sent_as_it_is)
{
    const ModelPtr model = load_model("web15");
    BOOST_TEST(to_hex(encode(*model, "\xFF\xFE")) == "00fffe");
    BOOST_TEST(to_hex(encode(*model, "")) == "00");
}

BOOST_AUTO_TEST_CASE(the_check_is_the_ccitt_crc)
{
    // 29b1 is the published check value of CRC-16/CCITT-FALSE.
    BOOST_TEST(Decoder({}, {true, false})
                   .decode(from_hex("00313233343536373839"
                                    "29b1"))
                   .text == "123456789");
}

BOOST_AUTO_TEST_CASE(an_unknown_tag_is_named)
{
    BOOST_CHECK_EXCEPTION(Decoder().decode("\x83xyz"), DecodeError, says("tag 131"));
    BOOST_CHECK_EXCEPTION(Decoder().decode("\x0fxyz"), DecodeError,
                          says("tag 15, which is not loaded; it is damaged, or from a newer"));
    BOOST_CHECK_EXCEPTION(Decoder().decode(""), DecodeError, says("empty"));
}

BOOST_AUTO_TEST_CASE(two_models_with_one_tag_are_refused_and_the_check_tells_them_apart)
{
    const ModelPtr ours = small_model("all is well here", 200);
    const ModelPtr theirs = small_model("all is lost here", 200);
    BOOST_CHECK_EXCEPTION(Decoder({ours, theirs}), ModelError, says("tag 200"));
    const Bytes frame = encode(*ours, "all is well here", {true, false});
    BOOST_TEST(Decoder({ours, ours}, {true, false}).decode(frame).text == "all is well here");
    BOOST_CHECK_THROW(Decoder({theirs}, {true, false}).decode(frame), DecodeError);
}

BOOST_AUTO_TEST_CASE(a_message_past_the_limit_is_refused)
{
    BOOST_CHECK_EXCEPTION(encode(*load_model("web15"), std::string(65537, 'a')), InputError,
                          says("65536"));
    BOOST_CHECK_THROW(Decoder().decode(Bytes(65538, '\0')), DecodeError);
}

BOOST_AUTO_TEST_CASE(a_limit_on_the_text_ends_the_work_early)
{
    constexpr std::size_t limit = 100;
    std::size_t steps = 0;
    const Stop count_steps = [&steps] { return ++steps > limit + 2; };
    BOOST_CHECK_EXCEPTION(Decoder({}, {}, limit).decode('\x02' + Bytes(4095, '\0'), count_steps),
                          DecodeError, says("limit of 100"));
    BOOST_TEST(steps > 0U);
    BOOST_CHECK_THROW(Decoder({}, {}, limit).decode('\0' + Bytes(limit + 1, 'a')), DecodeError);
}

BOOST_AUTO_TEST_CASE(a_damaged_model_file_is_refused_with_the_kind_of_damage)
{
    const Bytes file(small_model("all is well here", 0)->file());
    for (std::size_t size = 0; size < file.size(); ++size)
        BOOST_CHECK_EXCEPTION(Model(file.substr(0, size), "m"), ModelError, says("truncated"));
    for (std::size_t at = 0; at < file.size(); ++at) {
        Bytes changed = file;
        changed[at] ^= 0x10;
        BOOST_CHECK_EXCEPTION(Model(changed, "m"), ModelError,
                              says(at < 4   ? "not an NLC model"
                                   : at < 8 ? "newer"
                                            : "altered"));
    }
    BOOST_CHECK_EXCEPTION(Model(file + "x", "m"), ModelError, says("altered"));
    BOOST_CHECK_EXCEPTION(Model(pack_model("future", ""), "m"), ModelError, says("newer"));
    BOOST_CHECK_EXCEPTION(Model(pack_model("indexed", codec_data(file), 1), "m"), ModelError,
                          says("shipped"));
}

BOOST_AUTO_TEST_CASE(a_loaded_model_is_shared_until_its_file_changes)
{
    const Scratch scratch;
    const std::string path = scratch.write("ours.nlcm", small_model("one", 0)->file());
    const ModelPtr first = load_model(path);
    BOOST_TEST(first == load_model(path));
    BOOST_TEST(first->tag() == (128 | (first->fingerprint() & 127)));
    scratch.write("ours.nlcm", small_model("another", 0)->file());
    BOOST_TEST(load_model(path)->fingerprint() != first->fingerprint());
}

BOOST_AUTO_TEST_CASE(another_file_cannot_pass_for_a_shipped_model)
{
    const Scratch scratch;
    scratch.write("web15.nlcm", small_model("one", 0)->file());
    setenv("NLC_MODEL_PATH", scratch.path().c_str(), 1);
    BOOST_CHECK_EXCEPTION(load_model("web15"), ModelError, says("not the released model"));
    unsetenv("NLC_MODEL_PATH");
}

} // namespace nlc::test
