// The kernel shape `for_each_tile`, for work that sweeps many times over a little data. A team is a
// block with its shared memory on the GPU, and one thread with its first cache on the CPU.
//
//   team.memory()                       the tile's own bytes, aligned for any pack
//   team.sweep<Real>(count, body)       body(slots), with lane values; slots is like exec::Slot
//   team.least<Real>(count, body)       the same, and returns the least that this thread's gave
//   team.each(count, body)              body(index), in scalar code
//   team.each(rows, columns, body)      body(row, column), likewise
//
// Each returns once the whole team has finished it. A sweep may load, but never stores, up to
// `alignment` bytes past its count.
#pragma once

#if defined(__CUDACC__) || defined(EJECTA_LINT_AS_CUDA)
#include "exec/cuda/tiles.cuh"
#else
#include "exec/cpu/tiles.hpp"
#endif
