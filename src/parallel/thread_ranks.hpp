// Ranks that are threads of this process, to test a split run where there is no launcher.
#pragma once

#include <functional>

#include "parallel/communicator.hpp"

namespace ejecta::parallel {

/// Calls `work` on that many threads at once. If one throws, so do the others when they next wait,
/// and the first error is thrown here.
void on_thread_ranks(int count, const std::function<void(Communicator&)>& work);

}  // namespace ejecta::parallel
