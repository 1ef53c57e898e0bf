// The simulated cards, and this process's hold on each.
#pragma once

#include <cuda_runtime_api.h>

#include "machine.hpp"

namespace cudasim {

int card_count();
int card_arch(int card);
int driver_version();

/// The one that this thread's calls go to.
int& current_card();
/// Makes its context, if there is none.
cudaError_t take_hold(int card);
void let_go(int card);
bool is_held(int card);

}  // namespace cudasim
