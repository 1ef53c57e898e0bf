// A device as host code sees it: memory, integer sorts and scans, profiler ranges and timers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "exec/portable.hpp"
#include "exec/ranges.hpp"

namespace ejecta::exec {

enum class DeviceKind { kCpu, kCuda };

struct KernelTime {
    std::int64_t launches = 0;
    double seconds = 0;
};

/// Brings items that were sorted by `old_key` into the stable order of `key`.
struct Rebin {
    Index items;
    Index sorted;  ///< the items from this one on are new, and have no old key
    Index bins;
    const Index* old_key;
    const Index* old_start;  ///< bins + 1 entries
    const Index* key;        ///< from 0 to `bins`; that last value discards the item
    Index* order;            ///< out: the item in each slot, the discarded ones last
    Index* start;            ///< out: bins + 1 entries
    Index* kept;             ///< out: a copy of start[bins]
    Index first_bin = 0;     ///< no key is lower, and the lists of starts begin here
    bool many_move = false;  ///< or are new or discarded, so that the general sort may be quicker
};

using ReplayKey = std::vector<std::uint64_t>;

class Device {
public:
    Device() = default;
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;
    virtual ~Device() = default;

    [[nodiscard]] virtual DeviceKind kind() const = 0;
    /// As `--device` takes it: "cpu" or "cuda:0".
    [[nodiscard]] virtual std::string id() const = 0;
    [[nodiscard]] virtual std::string description() const = 0;

    /// Zero-filled memory.
    [[nodiscard]] void* allocate(std::size_t bytes);
    /// Returns where the memory now is, with its contents; or null, and leaves it as it was.
    [[nodiscard]] void* try_to_extend(void* memory, std::size_t bytes, std::size_t new_bytes);
    void release(void* memory, std::size_t bytes) noexcept;
    [[nodiscard]] std::size_t peak_bytes() const { return peak_bytes_; }
    [[nodiscard]] std::size_t used_bytes() const { return bytes_; }
    /// What could still be allocated.
    [[nodiscard]] virtual std::size_t free_bytes() const = 0;
    /// Of `used_bytes`, what a full GPU keeps in the host's memory: right, but slow.
    [[nodiscard]] virtual std::size_t overflow_bytes() const { return 0; }

    /// See InUse.
    [[nodiscard]] virtual int make_current() const { return 0; }
    virtual void restore_current(int /*earlier*/) const noexcept {}

    virtual void upload(void* to, const void* from_host, std::size_t bytes) = 0;
    virtual void copy(void* to, const void* from, std::size_t bytes) = 0;
    virtual void clear(void* memory, std::size_t bytes) = 0;
    /// Waits for all work launched so far.
    virtual void download(void* to_host, const void* from, std::size_t bytes) = 0;
    /// The same in pieces, in their order, each a multiple of 8 bytes but the last.
    using TakePiece = std::function<void(const std::byte* piece, std::size_t bytes)>;
    virtual void download_pieces(const void* from, std::size_t bytes, const TakePiece& take) {
        take(static_cast<const std::byte*>(from), bytes);
    }

    /// Page-locked host memory, good until the next call; null if the host can reach all memory.
    [[nodiscard]] virtual std::byte* pinned(std::size_t /*bytes*/) { return nullptr; }
    /// Into pinned memory. It is done after the next `wait`.
    virtual void start_download(std::byte* to, const void* from, std::size_t bytes) {
        download(to, from, bytes);
    }
    virtual void wait() {}
    /// `wait_for_mark` waits only for the work that was launched before the last `mark`.
    virtual void mark() {}
    virtual void wait_for_mark() {}

    /// Calls `launch`, or replays what it launched when it last had this key. The key must tell
    /// apart whatever changes its launches or their arguments, and it must not wait or allocate
    /// once it has been called with that key.
    virtual void replay(const ReplayKey& /*key*/, const std::function<void()>& launch) { launch(); }
    /// For when what the keys stood for is gone.
    virtual void forget_replays() {}

    /// Replaces each value by the sum of those before it.
    virtual void exclusive_scan(Index* values, Index count) = 0;
    /// Lists in rising order the items whose flags are set, and returns their number. It waits.
    [[nodiscard]] virtual Index select(const std::uint8_t* flags, Index count, Index* chosen) = 0;
    /// The stable order of keys from 0 to `largest_key`: the general path, and rebin's oracle.
    /// It does not wait, and on a GPU allocates only for more keys than it has had before.
    virtual void stable_order(const Index* keys, Index count, Index largest_key, Index* order) = 0;
    /// The same order, found quickly when few items change their key.
    virtual void rebin(const Rebin& job) = 0;
    /// Sets aside working memory, so that a rebin up to this size allocates nothing.
    virtual void reserve_rebin(Index items, Index bins) = 0;

    /// a = b + 3 c, the yardstick of memory bandwidth.
    virtual void triad(double* a, const double* b, const double* c, Index count) = 0;

    /// Tells an attached profiler when to record.
    virtual void capture(bool on) { ranges_.capture(on); }
    [[nodiscard]] Ranges& ranges() { return ranges_; }

    /// Whether the host gains by launching work that may turn out not to be needed.
    [[nodiscard]] bool runs_ahead() const { return kind() != DeviceKind::kCpu && !timing_; }

    void time_kernels(bool on) { timing_ = on; }
    [[nodiscard]] const std::map<std::string, KernelTime, std::less<>>& kernel_times() const {
        return kernel_times_;
    }

protected:
    [[nodiscard]] bool timing() const { return timing_; }
    void record_time(const char* kernel, double seconds);

private:
    /// Null if there is not enough.
    [[nodiscard]] virtual void* allocate_zeroed(std::size_t bytes) = 0;
    [[nodiscard]] virtual void* remap(void* /*memory*/, std::size_t /*bytes*/,
                                      std::size_t /*new_bytes*/) {
        return nullptr;
    }
    virtual void deallocate(void* memory, std::size_t bytes) noexcept = 0;

    std::size_t bytes_ = 0;
    std::size_t peak_bytes_ = 0;
    bool timing_ = false;
    Ranges ranges_;
    std::map<std::string, KernelTime, std::less<>> kernel_times_;
};

/// A GPU can be used only while it is the thread's current one, and other simulations and libraries
/// change that. This makes it so for a while, and then gives them theirs back.
class InUse {
public:
    explicit InUse(const Device& device) : device_(device), earlier_(device.make_current()) {}
    InUse(const InUse&) = delete;
    InUse& operator=(const InUse&) = delete;
    ~InUse() { device_.restore_current(earlier_); }

private:
    const Device& device_;
    int earlier_;
};

struct Steps {
    std::int64_t particles;
    std::int64_t count = 1;
};

/// An NVTX range round the launches made while it lives.
class Range {
public:
    Range(Device& device, const char* name) { device.ranges().open(name); }
    Range(Device& device, Steps steps) { device.ranges().open_step(steps.particles, steps.count); }
    Range(const Range&) = delete;
    Range& operator=(const Range&) = delete;
    ~Range() { Ranges::close(); }
};

/// What the process may still take, under the machine's, its control group's and its own limits.
[[nodiscard]] std::size_t free_host_bytes();
[[nodiscard]] std::size_t peak_host_bytes();

/// The id of the device that "auto", "cpu", "cuda" or "cuda:N" means here. Throws InputError.
[[nodiscard]] std::string device_named(std::string_view request);
/// Zero threads means all the cores available.
[[nodiscard]] std::unique_ptr<Device> open_device(std::string_view request, int threads = 0);

}  // namespace ejecta::exec
