// An ALSA device with one rate and one number of channels, as hardware has. Its ring buffer is a
// file that stand_in_cards.py maps too, and which that plays or fills by a clock of its own.
#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <stdint.h>
#include <sys/eventfd.h>
#include <sys/mman.h>

enum { ring_frames = 1 << 17, max_channels = 2 };

// stand_in_cards.py has the same fields.
struct Shared {
    // Set by the test. While there is an error, opening fails, and an open handle dies for good.
    volatile int64_t rate, channels, buffer_frames, added_delay, error, plug_count;
    // The frames that the card has moved, and whether it found none to play, or no room.
    volatile int64_t card_position, has_xrun;
    // Set here. Positions never go back: each run begins where the card is.
    volatile int64_t program_position, run_start, is_running, is_open;
    int16_t ring[ring_frames][max_channels];
};

struct Card {
    snd_pcm_ioplug_t io;
    struct Shared* shared;
    int64_t plug_count;
};

static struct Shared* shared_of(snd_pcm_ioplug_t* io) { return ((struct Card*)io)->shared; }

static int error_of(snd_pcm_ioplug_t* io)
{
    if (shared_of(io)->error)
        return -shared_of(io)->error;
    return shared_of(io)->plug_count == ((struct Card*)io)->plug_count ? 0 : -ENODEV;
}

static int start(snd_pcm_ioplug_t* io)
{
    shared_of(io)->is_running = 1;
    return 0;
}

static int stop(snd_pcm_ioplug_t* io)
{
    shared_of(io)->is_running = 0;
    return 0;
}

static int prepare(snd_pcm_ioplug_t* io)
{
    struct Shared* shared = shared_of(io);
    shared->is_running = shared->has_xrun = 0;
    shared->program_position = shared->run_start = shared->card_position;
    return error_of(io);
}

static snd_pcm_sframes_t pointer(snd_pcm_ioplug_t* io)
{
    struct Shared* shared = shared_of(io);
    if (error_of(io))
        snd_pcm_ioplug_set_state(io, error_of(io) == -ESTRPIPE ? SND_PCM_STATE_SUSPENDED
                                                               : SND_PCM_STATE_DISCONNECTED);
    else if (shared->has_xrun)
        return -EPIPE;
    return shared->card_position - shared->run_start;
}

static snd_pcm_sframes_t transfer(snd_pcm_ioplug_t* io, const snd_pcm_channel_area_t* areas,
                                  snd_pcm_uframes_t offset, snd_pcm_uframes_t count)
{
    struct Shared* shared = shared_of(io);
    int16_t* frame = (int16_t*)areas->addr + offset * io->channels;
    if (error_of(io))
        return error_of(io);
    for (snd_pcm_uframes_t i = 0; i < count; ++i, frame += io->channels) {
        int16_t* slot = shared->ring[(shared->program_position + i) % ring_frames];
        const int plays = io->stream == SND_PCM_STREAM_PLAYBACK;
        memcpy(plays ? slot : frame, plays ? frame : slot, io->channels * sizeof *frame);
    }
    __sync_synchronize();
    shared->program_position += count;
    return count;
}

static int delay(snd_pcm_ioplug_t* io, snd_pcm_sframes_t* frames)
{
    struct Shared* shared = shared_of(io);
    *frames = labs(shared->program_position - shared->card_position) + shared->added_delay;
    return error_of(io);
}

static int close_card(snd_pcm_ioplug_t* io)
{
    shared_of(io)->is_running = shared_of(io)->is_open = 0;
    munmap(shared_of(io), sizeof(struct Shared));
    close(io->poll_fd);
    free(io);
    return 0;
}

static const snd_pcm_ioplug_callback_t callbacks = {
    .start = start,
    .stop = stop,
    .prepare = prepare,
    .pointer = pointer,
    .transfer = transfer,
    .delay = delay,
    .close = close_card,
};

static void allow_only(snd_pcm_ioplug_t* io, int parameter, unsigned value)
{
    snd_pcm_ioplug_set_param_list(io, parameter, 1, &value);
}

SND_PCM_PLUGIN_DEFINE_FUNC(stand_in)
{
    const char* path;
    snd_config_search(conf, "file", &conf);
    snd_config_get_string(conf, &path);
    const int file = open(path, O_RDWR);
    struct Shared* shared = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    if (shared->error) {
        SNDERR("the stand-in card is unplugged");
        munmap(shared, sizeof *shared);
        return -ENODEV;
    }
    struct Card* card = calloc(1, sizeof *card);
    *card = (struct Card){.shared = shared, .plug_count = shared->plug_count};
    card->io.version = SND_PCM_IOPLUG_VERSION;
    card->io.name = "stand-in";
    card->io.flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA;
    card->io.poll_fd = eventfd(0, EFD_CLOEXEC);
    card->io.callback = &callbacks;
    const int error = snd_pcm_ioplug_create(&card->io, name, stream, mode);
    if (error < 0)
        return error;
    const unsigned frame_bytes = shared->channels * sizeof(int16_t);
    allow_only(&card->io, SND_PCM_IOPLUG_HW_ACCESS, SND_PCM_ACCESS_RW_INTERLEAVED);
    allow_only(&card->io, SND_PCM_IOPLUG_HW_FORMAT, SND_PCM_FORMAT_S16_LE);
    allow_only(&card->io, SND_PCM_IOPLUG_HW_CHANNELS, shared->channels);
    allow_only(&card->io, SND_PCM_IOPLUG_HW_RATE, shared->rate);
    allow_only(&card->io, SND_PCM_IOPLUG_HW_PERIOD_BYTES, shared->rate / 100 * frame_bytes);
    allow_only(&card->io, SND_PCM_IOPLUG_HW_BUFFER_BYTES, shared->buffer_frames * frame_bytes);
    shared->is_open = 1;
    *pcmp = card->io.pcm;
    return 0;
}

SND_PCM_PLUGIN_SYMBOL(stand_in)
