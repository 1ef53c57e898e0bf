// Each rank's device, and the way between two ranks' devices.
#pragma once

#include "ejecta/simulation.hpp"
#include "exec/device.hpp"
#include "parallel/communicator.hpp"

namespace ejecta::parallel {

/// Turns "auto" and "cuda" into this rank's GPU, and no number of threads into its share of the
/// cores. All ranks must call it.
[[nodiscard]] DeviceChoice device_for_rank(Communicator& communicator, DeviceChoice choice);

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
