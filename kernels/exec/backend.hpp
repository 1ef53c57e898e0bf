// The loops of the device that this file is being compiled for. Code that launches kernels is
// written once against `Backend`, and compiled twice: by the host compiler and by nvcc.
#pragma once

#if defined(__CUDACC__) || defined(EJECTA_LINT_AS_CUDA)
#include "exec/cuda/loops.cuh"
#include "exec/cuda/segmented_sum.cuh"
#include "exec/cuda/sum_on_tiles.cuh"

namespace ejecta::exec {
using Backend = Cuda;
}
#else
#include "exec/cpu/loops.hpp"
#include "exec/cpu/segmented_sum.hpp"
#include "exec/cpu/sum_on_tiles.hpp"

namespace ejecta::exec {
using Backend = Cpu;
}
#endif
