// What a run cost, for the --profile table and the --report file.
#pragma once

#include <set>

#include "machine.hpp"

namespace cudasim {

struct Report {
    std::set<Kernel*> kernels;
    std::map<std::string, u64> ranges;  // NVTX name -> times opened
    std::vector<std::string> open_ranges;
    u64 host_waits = 0, allocations = 0, graph_launches = 0;
    u64 bytes_to_device = 0, bytes_to_host = 0, bytes_on_device = 0;
};

Report& report();

}  // namespace cudasim
