#pragma once

#include <limits>

#include "exec/cuda/cuda.hpp"
#include "exec/kernel.hpp"
#include "exec/scalar_lane.hpp"

namespace ejecta::exec {

/// A kernel's view of the one item that a GPU thread handles.
template <class Real>
class OneLane : public ScalarLane<Real> {
public:
    EJECTA_HD OneLane(Index item, Tally* tally) : ScalarLane<Real>(item), tally_(tally) {}

    /// Raises the tally's peak. NaN counts as infinite.
    EJECTA_HD void report_peak(Real value) {
        peak_ = max(peak_, min(value, std::numeric_limits<Real>::infinity()));
    }

    EJECTA_HD void report_event(int event, bool happened) {
        if (happened) count_atomically(&tally_->events[event]);
    }

    /// Every thread of the warp must call this.
    __device__ void send_reports() const {
        Real peak = peak_;
        EJECTA_UNROLL
        for (int distance = Cuda::kWarp / 2; distance > 0; distance /= 2) {
            peak = max(peak, __shfl_xor_sync(Cuda::kWholeWarp, peak, distance));
        }
        if (threadIdx.x % Cuda::kWarp == 0) {
            const auto bits = std::bit_cast<Tally::Word>(static_cast<double>(peak));
            // A stale look only costs a needless atomic, since the peak never falls.
            if (bits > __ldcg(&tally_->peak_bits)) atomicMax(&tally_->peak_bits, bits);
        }
    }

private:
    Tally* tally_;
    Real peak_ = 0;
};

}  // namespace ejecta::exec
