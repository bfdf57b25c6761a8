// A stand-in for libhackrf, under the real SoapyHackRF. Its radios share the folder that
// NLC_HACKRF_BENCH names, also between processes:
//
//   radio-N    exists while radio N, from 1 to 4, is plugged in; whoever has it open locks it
//   air-N      what radio N has sent lately
//   slowdown   how many times slower than real time the sample clock runs
//   cpu_share  a transmitter also takes a buffer once its process has used this share of a core
//   carrier    the frequency of a steady tone that all radios hear
//   fail-NAME  makes the call hackrf_NAME fail
//   sending    the buffers of the latest turn so far, written as in the log
//   log        a line for each turn to send: the radio, its frequency, and a character for each
//              buffer that went on the air, '#' or '.' for an empty one

#include <libhackrf/hackrf.h>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <complex>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <memory>
#include <random>
#include <string>
#include <thread>
#include <vector>

namespace {

constexpr int radio_count = 4;
constexpr std::size_t buffer_samples = 131'072;
constexpr double samp_rate = 8e6, buffer_seconds = buffer_samples / samp_rate;
/// libhackrf keeps this many USB transfers under way.
constexpr std::int64_t transfers = 4;
constexpr std::uint64_t highest_hz = 6'000'000'000;
constexpr double half_filter_hz = 875e3;
constexpr double path_gain = 0.3, carrier_level = 30, noise_level = 2;

using Buffer = std::array<std::int8_t, 2 * buffer_samples>;
using Signal = std::vector<std::complex<float>>;

/// Time goes in slots of one buffer, which all radios count alike.
struct Air {
    struct Slot {
        std::atomic<std::int64_t> number;
        double frequency;
        Buffer samples;
    };
    std::array<Slot, 16> slots;

    Slot& at(std::int64_t number) { return slots[number % slots.size()]; }
};

struct Unmap {
    void operator()(Air* air) const { munmap(air, sizeof(Air)); }
};
using SharedAir = std::unique_ptr<Air, Unmap>;

std::filesystem::path bench_file(const std::string& name)
{
    const char* const bench = std::getenv("NLC_HACKRF_BENCH");
    return std::filesystem::path(bench ? bench : "/nonexistent") / name;
}

std::filesystem::path plug_of(int radio) { return bench_file("radio-" + std::to_string(radio)); }

double setting(const std::string& name, double usual)
{
    double value = 0;
    return std::ifstream(bench_file(name)) >> value ? value : usual;
}

SharedAir air_of(int radio)
{
    const int file =
        open(bench_file("air-" + std::to_string(radio)).c_str(), O_RDWR | O_CREAT, 0600);
    if (ftruncate(file, sizeof(Air)) != 0)
        std::abort();
    void* const memory = mmap(nullptr, sizeof(Air), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    return SharedAir(static_cast<Air*>(memory));
}

double seconds_on(clockid_t clock)
{
    timespec time{};
    clock_gettime(clock, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

/// Adds sample(i), moved up by `shift_hz`, with a phase that runs on from slot to slot.
template <typename Source>
void mix_in(Signal& sum, std::int64_t slot, double shift_hz, Source sample)
{
    if (std::abs(shift_hz) > half_filter_hz)
        return;
    const long double turns = static_cast<long double>(shift_hz * buffer_seconds) * slot;
    auto phase = std::polar(1.0, 2 * M_PI * static_cast<double>(turns - std::floor(turns)));
    const auto step = std::polar(1.0, 2 * M_PI * shift_hz / samp_rate);
    for (std::size_t i = 0; i < buffer_samples; ++i, phase *= step)
        sum[i] += std::complex<float>(sample(i) * phase);
}

const Signal& noise()
{
    static const Signal samples = [] {
        std::mt19937 random;
        std::normal_distribution<float> normal(0, noise_level);
        Signal made(2 * buffer_samples);
        std::generate(made.begin(), made.end(),
                      [&] { return std::complex<float>(normal(random), normal(random)); });
        return made;
    }();
    return samples;
}

} // namespace

struct hackrf_device {
    hackrf_device(int number, int locked_plug) : radio(number), plug(locked_plug) {}
    hackrf_device(const hackrf_device&) = delete;
    hackrf_device& operator=(const hackrf_device&) = delete;
    ~hackrf_device()
    {
        stop();
        close(plug);
    }

    /// A handle stays dead when its radio is plugged in again, since the file is then another.
    bool is_plugged_in() const
    {
        struct stat held {};
        struct stat named {};
        return fstat(plug, &held) == 0 && stat(plug_of(radio).c_str(), &named) == 0 &&
               held.st_ino == named.st_ino;
    }

    int result_of(const std::string& call, bool is_in_range = true) const
    {
        if (!is_in_range)
            return HACKRF_ERROR_INVALID_PARAM;
        const bool fails = !is_plugged_in() || std::filesystem::exists(bench_file("fail-" + call));
        return fails ? HACKRF_ERROR_LIBUSB : HACKRF_SUCCESS;
    }

    using Stream = void (hackrf_device::*)(hackrf_sample_block_cb_fn, hackrf_transfer);

    int start(const std::string& call, Stream stream, hackrf_sample_block_cb_fn callback,
              void* context)
    {
        if (const int error = result_of(call))
            return error;
        if (thread.joinable())
            return HACKRF_ERROR_BUSY;
        const int size = buffer.size();
        auto* const bytes = reinterpret_cast<std::uint8_t*>(buffer.data());
        is_streaming = true;
        thread = std::thread(stream, this, callback,
                             hackrf_transfer{this, bytes, size, size, context, context});
        return HACKRF_SUCCESS;
    }

    int stop()
    {
        is_streaming = false;
        if (thread.joinable())
            thread.join();
        return result_of("stop");
    }

    std::int64_t slot_now() const { return seconds_on(CLOCK_MONOTONIC) / slot_seconds; }

    /// False if the stream has ended.
    template <typename Condition>
    bool wait_until(Condition condition)
    {
        while (is_streaming && !condition())
            std::this_thread::sleep_for(std::chrono::milliseconds(2));
        return is_streaming && is_plugged_in();
    }

    void receive(hackrf_sample_block_cb_fn callback, hackrf_transfer transfer)
    {
        std::vector<SharedAir> others;
        for (int other = 1; other <= radio_count; ++other)
            if (other != radio)
                others.push_back(air_of(other));
        const double carrier = setting("carrier", 0);
        std::minstd_rand random;
        Signal sum;
        for (auto slot = slot_now() + 1; wait_until([&] { return slot_now() > slot; }); ++slot) {
            slot = std::max(slot, slot_now() - transfers);
            const auto first = noise().begin() + random() % buffer_samples;
            sum.assign(first, first + buffer_samples);
            mix_in(sum, slot, carrier - frequency, [](std::size_t) { return carrier_level; });
            for (const SharedAir& air : others)
                if (const Air::Slot& sent = air->at(slot); sent.number == slot)
                    mix_in(sum, slot, sent.frequency - frequency, [&](std::size_t i) {
                        return path_gain *
                               std::complex<double>(sent.samples[2 * i], sent.samples[2 * i + 1]);
                    });
            for (std::size_t i = 0; i < buffer_samples; ++i) {
                buffer[2 * i] = sum[i].real();
                buffer[2 * i + 1] = sum[i].imag();
            }
            callback(&transfer);
        }
    }

    void transmit(hackrf_sample_block_cb_fn callback, hackrf_transfer transfer)
    {
        const SharedAir air = air_of(radio);
        const double cpu_seconds = setting("cpu_share", HUGE_VAL) * buffer_seconds;
        const double cpu_began = seconds_on(CLOCK_PROCESS_CPUTIME_ID);
        std::string pattern;
        std::int64_t slot = slot_now() + 1;
        const auto has_room = [&] {
            const double cpu_used = seconds_on(CLOCK_PROCESS_CPUTIME_ID) - cpu_began;
            return slot < slot_now() + transfers || cpu_used > (pattern.size() + 1) * cpu_seconds;
        };
        for (; wait_until(has_room); ++slot) {
            for (; slot < slot_now(); ++slot)
                pattern += '.';
            callback(&transfer);
            const bool is_empty = buffer == Buffer{};
            pattern += is_empty ? '.' : '#';
            std::ofstream(bench_file("sending")) << pattern;
            if (!is_empty) {
                Air::Slot& sent = air->at(slot);
                sent.frequency = frequency;
                sent.samples = buffer;
                sent.number = slot;
            }
        }
        // The transfers that are under way are cancelled.
        for (std::int64_t left = transfers; left > 0 && !pattern.empty(); --left) {
            air->at(--slot).number = 0;
            pattern.pop_back();
        }
        std::ofstream(bench_file("log"), std::ios::app)
            << radio << ' ' << static_cast<std::uint64_t>(frequency) << " ." << pattern << '\n';
    }

    const int radio, plug;
    const double slot_seconds = buffer_seconds * setting("slowdown", 1);
    std::atomic<double> frequency{0};
    std::atomic<bool> is_streaming{false};
    Buffer buffer{};
    std::thread thread;
};

namespace {

/// The caller owns the handle, until hackrf_close.
int open_radio(int radio, hackrf_device** device)
{
    const int plug = open(plug_of(radio).c_str(), O_RDONLY | O_CLOEXEC);
    if (plug < 0)
        return HACKRF_ERROR_NOT_FOUND;
    if (flock(plug, LOCK_EX | LOCK_NB) != 0) {
        close(plug);
        return HACKRF_ERROR_BUSY;
    }
    *device = std::make_unique<hackrf_device>(radio, plug).release();
    return HACKRF_SUCCESS;
}

} // namespace

int hackrf_init() { return HACKRF_SUCCESS; }
int hackrf_exit() { return HACKRF_SUCCESS; }

hackrf_device_list_t* hackrf_device_list()
{
    static hackrf_device_list_t list{nullptr, nullptr, nullptr, radio_count, nullptr, 0};
    return &list;
}

void hackrf_device_list_free(hackrf_device_list_t*) {}

int hackrf_device_list_open(hackrf_device_list_t*, int index, hackrf_device** device)
{
    return open_radio(index + 1, device);
}

int hackrf_open_by_serial(const char* const serial, hackrf_device** device)
{
    return open_radio(std::atoi(serial), device);
}

int hackrf_close(hackrf_device* device)
{
    const std::unique_ptr<hackrf_device> closing(device);
    return HACKRF_SUCCESS;
}

const char* hackrf_error_name(hackrf_error error)
{
    return error == HACKRF_ERROR_INVALID_PARAM ? "invalid parameter" : "USB error";
}

const char* hackrf_board_id_name(hackrf_board_id board)
{
    return board == BOARD_ID_RAD1O ? "stand-in" : "no board";
}

int hackrf_board_id_read(hackrf_device* device, std::uint8_t* board)
{
    const int error = device->result_of("board_id_read");
    if (!error)
        *board = BOARD_ID_RAD1O;
    return error;
}

int hackrf_version_string_read(hackrf_device* device, char* version, std::uint8_t length)
{
    std::snprintf(version, length, "stand-in");
    return device->result_of("version_string_read");
}

int hackrf_board_partid_serialno_read(hackrf_device* device, read_partid_serialno_t* numbers)
{
    *numbers = {{0, 0}, {0, 0, 0, static_cast<std::uint32_t>(device->radio)}};
    return device->result_of("board_partid_serialno_read");
}

int hackrf_si5351c_read(hackrf_device* device, std::uint16_t, std::uint16_t* value)
{
    *value = 0;
    return device->result_of("si5351c_read");
}

std::uint32_t hackrf_compute_baseband_filter_bw(const std::uint32_t hertz) { return hertz; }

std::uint32_t hackrf_compute_baseband_filter_bw_round_down_lt(const std::uint32_t hertz)
{
    return hertz;
}

int hackrf_set_freq(hackrf_device* device, const std::uint64_t hertz)
{
    const int error = device->result_of("set_freq", hertz <= highest_hz);
    if (!error)
        device->frequency = hertz;
    return error;
}

int hackrf_set_sample_rate(hackrf_device* device, const double rate)
{
    return device->result_of("set_sample_rate", rate == samp_rate);
}

int hackrf_set_baseband_filter_bandwidth(hackrf_device* device, const std::uint32_t)
{
    return device->result_of("set_baseband_filter_bandwidth");
}

int hackrf_set_lna_gain(hackrf_device* device, std::uint32_t gain)
{
    return device->result_of("set_lna_gain", gain <= 40);
}

int hackrf_set_vga_gain(hackrf_device* device, std::uint32_t gain)
{
    return device->result_of("set_vga_gain", gain <= 62);
}

int hackrf_set_txvga_gain(hackrf_device* device, std::uint32_t gain)
{
    return device->result_of("set_txvga_gain", gain <= 47);
}

int hackrf_set_amp_enable(hackrf_device* device, const std::uint8_t)
{
    return device->result_of("set_amp_enable");
}

int hackrf_set_antenna_enable(hackrf_device* device, const std::uint8_t)
{
    return device->result_of("set_antenna_enable");
}

int hackrf_start_rx(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context)
{
    return device->start("start_rx", &hackrf_device::receive, callback, context);
}

int hackrf_start_tx(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context)
{
    return device->start("start_tx", &hackrf_device::transmit, callback, context);
}

int hackrf_stop_rx(hackrf_device* device) { return device->stop(); }
int hackrf_stop_tx(hackrf_device* device) { return device->stop(); }

int hackrf_is_streaming(hackrf_device* device)
{
    const bool is_streaming = device->is_streaming && device->is_plugged_in();
    return is_streaming ? HACKRF_TRUE : HACKRF_ERROR_STREAMING_STOPPED;
}
