#include <gnuradio/nlc/sample_guard.h>

#include <gnuradio/io_signature.h>

#include <algorithm>
#include <cmath>

namespace gr::nlc {
namespace {

class sample_guard_impl final : public sample_guard {
public:
    sample_guard_impl()
        : gr::sync_block("nlc_sample_guard", io_signature::make(1, 1, sizeof(gr_complex)),
                         io_signature::make(1, 1, sizeof(gr_complex)))
    {
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        // The product of two filtered samples must still fit in a float.
        constexpr float largest = 1e15f;
        const auto* const in = static_cast<const gr_complex*>(inputs[0]);
        std::transform(in, in + count, static_cast<gr_complex*>(outputs[0]), [](gr_complex sample) {
            const bool usable =
                std::abs(sample.real()) <= largest && std::abs(sample.imag()) <= largest;
            return usable ? sample : gr_complex();
        });
        return count;
    }
};

} // namespace

sample_guard::sptr sample_guard::make() { return gnuradio::make_block_sptr<sample_guard_impl>(); }

} // namespace gr::nlc
