#pragma once

#include <cuda_runtime_api.h>

#include <set>
#include <vector>

#include "exec/buffer.hpp"
#include "exec/device.hpp"
#include "exec/kernel.hpp"
#include "exec/scalar_lane.hpp"

namespace ejecta::exec {

struct Gpu;

/// One GPU, with one stream of work. Use it within an InUse.
class Cuda final : public Device {
public:
    static constexpr int kBlock = 256;
    static constexpr int kWarp = 32;
    static constexpr int kRegisters = 65536;  ///< of a multiprocessor
    static constexpr unsigned kWholeWarp = 0xFFFFFFFF;
    static constexpr int kNodesPerItem = 1;  ///< see Cpu
    template <class Real>
    using ItemLanes = ScalarLane<Real>;

    explicit Cuda(const Gpu& gpu);
    ~Cuda() override;

    [[nodiscard]] DeviceKind kind() const override { return DeviceKind::kCuda; }
    [[nodiscard]] std::string id() const override;
    [[nodiscard]] std::string description() const override;
    [[nodiscard]] std::size_t free_bytes() const override;
    [[nodiscard]] std::size_t overflow_bytes() const override { return overflow_bytes_; }
    [[nodiscard]] int make_current() const override;
    void restore_current(int earlier) const noexcept override;

    void upload(void* to, const void* from_host, std::size_t bytes) override;
    void copy(void* to, const void* from, std::size_t bytes) override;
    void clear(void* memory, std::size_t bytes) override;
    void download(void* to_host, const void* from, std::size_t bytes) override;
    void download_pieces(const void* from, std::size_t bytes, const TakePiece& take) override;
    [[nodiscard]] std::byte* pinned(std::size_t bytes) override;
    void start_download(std::byte* to, const void* from, std::size_t bytes) override;
    void wait() override;
    void mark() override;
    void wait_for_mark() override;
    void replay(const ReplayKey& key, const std::function<void()>& launch) override;
    void forget_replays() override;

    void exclusive_scan(Index* values, Index count) override;
    [[nodiscard]] Index select(const std::uint8_t* flags, Index count, Index* chosen) override;
    void stable_order(const Index* keys, Index count, Index largest_key, Index* order) override;
    void rebin(const Rebin& job) override;
    void reserve_rebin(Index items, Index bins) override;
    void triad(double* a, const double* b, const double* c, Index count) override;

    void capture(bool on) override;

    struct Grid {
        Index blocks;
        int threads = kBlock;
        std::size_t shared_bytes = 0;
    };

    template <class... Parameters>
    void launch(const char* name, void (*kernel)(Parameters...), const Grid& grid,
                std::type_identity_t<Parameters>... arguments) {
        if (grid.blocks == 0) return;
        Vec<void*, sizeof...(Parameters)> addresses{&arguments...};
        start_timer(name);
        check(cudaLaunchKernel(reinterpret_cast<const void*>(kernel), dim3(grid.blocks),
                               dim3(grid.threads), addresses.data(), grid.shared_bytes, stream_),
              name);
        stop_timer();
    }

    template <class... Parameters>
    void launch(const char* name, void (*kernel)(Parameters...), Index blocks,
                std::type_identity_t<Parameters>... arguments) {
        launch(name, kernel, Grid{blocks}, arguments...);
    }

    /// Room for the partial sums of one reduction.
    [[nodiscard]] void* partial_sums(std::size_t bytes);

private:
    struct Timer {
        const char* kernel = nullptr;
        cudaEvent_t start = nullptr;
        cudaEvent_t stop = nullptr;
    };

    [[nodiscard]] void* allocate_zeroed(std::size_t bytes) override;
    void deallocate(void* memory, std::size_t bytes) noexcept override;

    void check(cudaError_t status, const char* what) const;
    [[nodiscard]] std::size_t unallocated_bytes() const;
    /// Null if the host too is short of memory.
    [[nodiscard]] void* allocate_on_host(std::size_t bytes);

    /// Graphs hold the addresses of working memory, so they go when it moves.
    void reserve_scratch(Buffer<std::byte>& scratch, std::size_t bytes);
    [[nodiscard]] cudaGraphExec_t record_graph(const std::function<void()>& launch);

    void start_timer(const char* kernel);
    void stop_timer();
    [[nodiscard]] std::size_t reserve_scan(Index count);

    const Gpu& gpu_;
    cudaStream_t stream_ = nullptr;
    std::byte* pinned_ = nullptr;  ///< two pieces for `download`, and one for `upload`
    std::size_t uploading_ = 0;    ///< the bytes of that piece that the stream may yet read
    std::byte* lent_ = nullptr;    ///< for `pinned`
    std::size_t lent_bytes_ = 0;
    std::set<void*> overflow_;
    std::size_t overflow_bytes_ = 0;
    cudaEvent_t mark_ = nullptr;
    std::map<ReplayKey, cudaGraphExec_t> graphs_;  ///< null for a key that has been met only once
    std::vector<Timer> timers_;
    std::size_t running_timers_ = 0;
    Buffer<std::byte> partial_sums_;
    Buffer<std::byte> cub_space_;
    Buffer<Index> first_arrival_;
    Buffer<Index> by_item_;  ///< for either sort
    Buffer<unsigned> stayed_;
};

}  // namespace ejecta::exec
