#include "exec/ranges.hpp"

#include <utility>

#if __has_include(<nvtx3/nvToolsExt.h>)
#include <nvtx3/nvToolsExt.h>
#endif

namespace ejecta::exec {

#ifdef NVTX_VERSION
namespace {

nvtxEventAttributes_t blank_event() {
    nvtxEventAttributes_t event{};
    event.version = NVTX_VERSION;
    event.size = sizeof event;
    return event;
}

void push(const char* name, std::int64_t payload) {
    nvtxEventAttributes_t event = blank_event();
    event.messageType = NVTX_MESSAGE_TYPE_ASCII;
    event.message.ascii = name;
    if (payload > 0) event.payloadType = NVTX_PAYLOAD_TYPE_INT64;
    event.payload.llValue = payload;
    nvtxRangePushEx(&event);
}

}  // namespace

bool Ranges::are_built() { return true; }

void Ranges::close() noexcept { nvtxRangePop(); }

void Ranges::capture(bool on) noexcept {
    if (std::exchange(is_capturing_, on) == on) return;
    if (!on) return nvtxRangeEnd(capture_);
    // Nsight Systems starts on a range only if its name is registered.
    nvtxEventAttributes_t event = blank_event();
    event.messageType = NVTX_MESSAGE_TYPE_REGISTERED;
    event.message.registered = nvtxDomainRegisterStringA(nullptr, "capture");
    capture_ = nvtxRangeStartEx(&event);
}
#else
namespace {
void push(const char* /*name*/, std::int64_t /*payload*/) {}
}  // namespace

bool Ranges::are_built() { return false; }
void Ranges::close() noexcept {}
void Ranges::capture(bool /*on*/) noexcept {}
#endif

void Ranges::open_step(std::int64_t particles, std::int64_t steps) {
    particles_ = particles;
    push("step", std::exchange(next_step_, next_step_ + steps));
}

void Ranges::open(const char* name) const { push(name, particles_); }

}  // namespace ejecta::exec
