// Declares what nvcc has built in, so that tools/lint can read CUDA code as C++.
#pragma once
#pragma clang system_header

#include <cuda_runtime_api.h>

#define EJECTA_LINT_AS_CUDA
#undef __launch_bounds__
#define __launch_bounds__(...)
#undef __grid_constant__
#define __grid_constant__

extern const uint3 threadIdx, blockIdx, blockDim, gridDim;
void __syncthreads();
unsigned __ballot_sync(unsigned, bool);
int __popc(unsigned);
template <class T>
T __shfl_xor_sync(unsigned, T, int);
template <class T>
T __ldcg(const T*);
template <class T>
T atomicAdd(T*, T);
template <class T>
T atomicExch(T*, T);
template <class T>
T atomicMax(T*, T);
