// The code that nvcc embeds in a program.
#pragma once

#include <cuda_runtime_api.h>

#include "machine.hpp"

namespace cudasim {

/// The newest PTX in it that the simulator can run, with any fault that --break asks for.
std::string extract_ptx(const u8* image);
/// What a real card of that compute capability would say to it.
cudaError_t suits_card(const u8* image, int arch);

}  // namespace cudasim
