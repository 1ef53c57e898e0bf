#include "parallel/devices.hpp"

#include <cstring>
#include <utility>

namespace ejecta::parallel {
namespace {

std::size_t bytes_in(const std::vector<Message>& messages) {
    std::size_t bytes = 0;
    for (const Message& message : messages) bytes += message.bytes;
    return bytes;
}

}  // namespace

DeviceExchange::DeviceExchange(Communicator& communicator, exec::Device& device, Exchange traffic,
                               std::vector<Download> downloads)
    : communicator_(communicator),
      device_(device),
      traffic_(std::move(traffic)),
      staged_(traffic_),
      downloads_(std::move(downloads)) {
    const bool is_direct = communicator.reaches_gpu_memory();
    std::size_t bytes = is_direct ? 0 : bytes_in(traffic_.out) + bytes_in(traffic_.in);
    for (const Download& download : downloads_) bytes += download.bytes;
    std::byte* pinned = device.pinned(bytes);
    if (pinned == nullptr) return;

    const auto stage = [&](const void* from, std::size_t size) {
        if (from != nullptr && size > 0) device.start_download(pinned, from, size);
        return std::exchange(pinned, pinned + size);
    };
    if (!is_direct) {
        for (Message& message : staged_.out) message.data = stage(message.data, message.bytes);
        for (Message& message : staged_.in) message.data = stage(nullptr, message.bytes);
    }
    for (Download& download : downloads_) download.from = stage(download.from, download.bytes);
    device.mark();
}

void DeviceExchange::await_downloads() {
    if (std::exchange(has_waited_, true)) return;
    device_.wait_for_mark();
    for (const auto& [to_host, from, bytes] : downloads_) {
        if (bytes > 0) std::memcpy(to_host, from, bytes);
    }
}

void DeviceExchange::finish() {
    await_downloads();
    if (traffic_.out.empty() && traffic_.in.empty()) return;
    const exec::Range range(device_, "exchange");
    communicator_.statistics().sent_bytes += static_cast<std::int64_t>(bytes_in(traffic_.out));
    communicator_.exchange(staged_);
    for (std::size_t n = 0; n < traffic_.in.size(); ++n) {
        const auto& [peer, data, bytes] = traffic_.in[n];
        if (bytes > 0 && data != staged_.in[n].data)
            device_.upload(data, staged_.in[n].data, bytes);
    }
}

void exchange_on_device(Communicator& communicator, exec::Device& device, const Exchange& traffic) {
    if (bytes_in(traffic.out) + bytes_in(traffic.in) > 0)
        DeviceExchange(communicator, device, traffic).finish();
}

}  // namespace ejecta::parallel
