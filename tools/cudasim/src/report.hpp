// What a run cost, for the --profile table and the --report file.
#pragma once

#include <mutex>
#include <set>

#include "machine.hpp"

namespace cudasim {

struct Report {
    std::set<Kernel*> kernels;
    std::map<std::string, u64> ranges;    // NVTX name -> times opened
    std::map<std::string, s64> payloads;  // and the last that it carried
    std::set<std::string> unlaunched;
    std::recursive_mutex mutex;                      // for the ranges
    static std::vector<std::string>& open_ranges();  // of this thread
    u64 host_waits = 0, allocations = 0, graph_launches = 0, pageable_copies = 0;
    u64 bytes_to_device = 0, bytes_to_host = 0, bytes_on_device = 0;
};

Report& report();

}  // namespace cudasim
