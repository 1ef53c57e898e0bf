#pragma once

#include <atomic>
#include <functional>
#include <vector>

#include "exec/buffer.hpp"
#include "exec/device.hpp"

namespace ejecta::exec {

template <class Real, int LinesAhead>
class PackLanes;

class Cpu final : public Device {
public:
    /// Lanes past the end of an array load from this much spare memory, and are then ignored.
    static constexpr std::size_t kSpareBytes = 512;

    /// How many of a tile's nodes one item of a scalar kernel should take.
    static constexpr int kNodesPerItem = 8;

    /// For `in_lanes`, within one item of a scalar kernel.
    template <class Real>
    using ItemLanes = PackLanes<Real, 0>;

    explicit Cpu(int threads);

    [[nodiscard]] DeviceKind kind() const override { return DeviceKind::kCpu; }
    [[nodiscard]] std::string id() const override { return "cpu"; }
    [[nodiscard]] std::string description() const override;
    [[nodiscard]] std::size_t free_bytes() const override;
    [[nodiscard]] int threads() const { return threads_; }

    void upload(void* to, const void* from_host, std::size_t bytes) override;
    void copy(void* to, const void* from, std::size_t bytes) override;
    void clear(void* memory, std::size_t bytes) override;
    void download(void* to_host, const void* from, std::size_t bytes) override;

    void exclusive_scan(Index* values, Index count) override;
    [[nodiscard]] Index select(const std::uint8_t* flags, Index count, Index* chosen) override;
    void stable_order(const Index* keys, Index count, Index largest_key, Index* order) override;
    void rebin(const Rebin& job) override;
    void reserve_rebin(Index items, Index bins) override;
    void triad(double* a, const double* b, const double* c, Index count) override;

    /// Calls `work(begin, end)` on all threads, for stretches that cover 0 to `count` and begin at
    /// multiples of `grain`. The stretches depend on the number of threads; results must not.
    void parallel(const char* name, Index count, Index grain,
                  const std::function<void(Index, Index)>& work);

private:
    struct Mover {
        Index item;
        Index old_key;
        Index key;
    };
    /// The items of one block that changed their key, and the range of their new keys.
    struct MoverBlock {
        std::vector<Mover> movers;
        Index least_key = 0;
        Index largest_key = 0;
    };
    class Rebinner;

    /// Several even out uneven work; long ones keep the prefetchers busy.
    static constexpr int kStretchesPerThread = 8;
    /// For each of a thread's stretches, the last loop in which some thread took it.
    struct alignas(64) Claims {
        Vec<std::atomic<std::uint64_t>, kStretchesPerThread> loop{};
    };

    template <class Run>
    void share_out(std::int64_t stretches, Run run);

    [[nodiscard]] void* allocate_zeroed(std::size_t bytes) override;
    [[nodiscard]] void* remap(void* memory, std::size_t bytes, std::size_t new_bytes) override;
    void deallocate(void* memory, std::size_t bytes) noexcept override;

    int threads_;
    std::size_t allocations_ = 0;
    std::vector<Index> scan_totals_;
    std::vector<MoverBlock> mover_blocks_;
    Buffer<Vec<Index, 2>> cursors_;
    std::vector<Claims> claims_;
    std::uint64_t loops_ = 0;
};

}  // namespace ejecta::exec
