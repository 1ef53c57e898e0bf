#include "exec/cuda/loops.cuh"

namespace ejecta::exec {
namespace {

struct Triad {
    static constexpr const char* kName = "triad";
    double* a;
    const double* b;
    const double* c;

    __device__ void operator()(Index n) const { a[n] = b[n] + 3 * c[n]; }
};

}  // namespace

void Cuda::triad(double* a, const double* b, const double* c, Index count) {
    for_each(*this, count, Triad{a, b, c});
}

}  // namespace ejecta::exec
