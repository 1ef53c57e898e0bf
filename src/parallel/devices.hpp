// The way between two ranks' devices.
#pragma once

#include "exec/device.hpp"
#include "parallel/communicator.hpp"

namespace ejecta::parallel {

/// Messages in a device's memory, and copies from it to the host, that cost one wait between them.
/// What is launched before `finish` runs while they travel. Only one may be under way at a time.
class DeviceExchange {
public:
    struct Download {
        void* to_host;
        const void* from;
        std::size_t bytes;
    };

    DeviceExchange(Communicator& communicator, exec::Device& device, Exchange traffic,
                   std::vector<Download> downloads = {});

    /// Completes the downloads. An exchange can be given up after this, if nothing is then sent.
    void await_downloads();
    void finish();

private:
    Communicator& communicator_;
    exec::Device& device_;
    Exchange traffic_;
    Exchange staged_;
    std::vector<Download> downloads_;
    bool has_waited_ = false;
};

/// As `Communicator::exchange`, for messages in a device's memory.
void exchange_on_device(Communicator& communicator, exec::Device& device, const Exchange& traffic);

}  // namespace ejecta::parallel
