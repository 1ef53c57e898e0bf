#include "exec/cpu/cpu.hpp"

#include <fmt/core.h>
#include <omp.h>
#include <sys/mman.h>

#include <algorithm>
#include <chrono>
#include <cstring>
#include <fstream>
#include <numeric>

#include "exec/cpu/pack.hpp"

namespace ejecta::exec {
namespace {

constexpr std::size_t kPage = 4096;
constexpr std::size_t kMappedExtra = kPage + Cpu::kSpareBytes;

/// The waves that run ahead of a shock decay through the subnormal numbers, which are very slow.
class FlushSubnormals {
#if defined(__SSE2__)
public:
    FlushSubnormals() { _mm_setcsr(saved_ | kFlushInputsAndResults); }
    FlushSubnormals(const FlushSubnormals&) = delete;
    FlushSubnormals& operator=(const FlushSubnormals&) = delete;
    ~FlushSubnormals() { _mm_setcsr(saved_); }

private:
    static constexpr unsigned kFlushInputsAndResults = 0x8040;
    unsigned saved_ = _mm_getcsr();
#endif
};

/// Linux would grant it, and then kill the process without a word.
bool is_too_much(std::size_t bytes) {
    constexpr std::size_t kWorthAsking = std::size_t{16} << 20;
    return bytes >= kWorthAsking && bytes > free_host_bytes();
}

std::string processor_name() {
    std::ifstream info("/proc/cpuinfo");
    for (std::string line; std::getline(info, line);) {
        const std::size_t colon = line.find(": ");
        if (line.starts_with("model name") && colon != std::string::npos) {
            return line.substr(colon + 2);
        }
    }
    return "processor";
}

}  // namespace

Cpu::Cpu(int threads)
    : threads_(threads > 0 ? threads : omp_get_max_threads()), claims_(threads_) {}

std::string Cpu::description() const {
    return fmt::format("{}, {} thread{}, {}-bit SIMD", processor_name(), threads_,
                       threads_ == 1 ? "" : "s", 8 * kPackBytes);
}

std::size_t Cpu::free_bytes() const { return free_host_bytes(); }

void* Cpu::allocate_zeroed(std::size_t bytes) {
    if (is_too_much(bytes)) return nullptr;
    void* pages = mmap(nullptr, bytes + kMappedExtra, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) return nullptr;
#ifdef MADV_HUGEPAGE
    madvise(pages, bytes + kMappedExtra, MADV_HUGEPAGE);
#endif
    // Fault the pages in now, on all threads, rather than in the first steps.
    constexpr std::size_t kHugePage = 512 * kPage;
    parallel("touch_pages", static_cast<Index>(bytes / kHugePage), 1, [&](Index begin, Index end) {
        for (std::size_t at = begin * kHugePage; at < end * kHugePage; at += kPage) {
            static_cast<volatile char*>(pages)[at] = 0;
        }
    });
    // Arrays that are walked together would otherwise all compete for one set of the cache.
    const std::size_t stagger = allocations_++ * 5 * 64 % kPage;
    return static_cast<std::byte*>(pages) + stagger;
}

// The pages that it has keep their contents, and need not be faulted in again.
void* Cpu::remap(void* memory, std::size_t bytes, std::size_t new_bytes) {
    if (is_too_much(new_bytes)) return nullptr;
    const std::size_t stagger = reinterpret_cast<std::uintptr_t>(memory) % kPage;
    void* pages = mremap(static_cast<std::byte*>(memory) - stagger, bytes + kMappedExtra,
                         new_bytes + kMappedExtra, MREMAP_MAYMOVE);
    return pages == MAP_FAILED ? nullptr : static_cast<std::byte*>(pages) + stagger;
}

void Cpu::deallocate(void* memory, std::size_t bytes) noexcept {
    const std::size_t stagger = reinterpret_cast<std::uintptr_t>(memory) % kPage;
    munmap(static_cast<std::byte*>(memory) - stagger, bytes + kMappedExtra);
}

void Cpu::upload(void* to, const void* from_host, std::size_t bytes) { copy(to, from_host, bytes); }

void Cpu::copy(void* to, const void* from, std::size_t bytes) { std::memcpy(to, from, bytes); }

void Cpu::clear(void* memory, std::size_t bytes) { std::memset(memory, 0, bytes); }

void Cpu::download(void* to_host, const void* from, std::size_t bytes) {
    copy(to_host, from, bytes);
}

// Each thread begins with the same part of every loop, whose data its own caches still hold. It
// then takes what the others have left, from their far ends.
template <class Run>
void Cpu::share_out(std::int64_t stretches, Run run) {
    const std::uint64_t loop = ++loops_;
    const auto first_of = [&](int thread) { return thread * stretches / threads_; };
    const auto claim = [&](int owner, std::int64_t stretch) {
        std::atomic<std::uint64_t>& last = claims_[owner].loop[stretch - first_of(owner)];
        return last.load(std::memory_order_relaxed) != loop && last.exchange(loop) != loop;
    };
#pragma omp parallel num_threads(threads_)
    {
        const int self = omp_get_thread_num();
        for (auto n = first_of(self); n < first_of(self + 1) && claim(self, n); ++n) run(n);
        for (int step = 1; step < threads_; ++step) {
            const int other = (self + step) % threads_;
            for (auto n = first_of(other + 1) - 1; n >= first_of(other) && claim(other, n); --n)
                run(n);
        }
    }
}

void Cpu::parallel(const char* name, Index count, Index grain,
                   const std::function<void(Index, Index)>& work) {
    using Clock = std::chrono::steady_clock;
    const Clock::time_point began = timing() ? Clock::now() : Clock::time_point{};

    const std::int64_t grains = groups_of(grain, count);
    const std::int64_t stretches =
        threads_ == 1
            ? std::min<std::int64_t>(grains, 1)
            : std::min<std::int64_t>(grains, std::int64_t{threads_} * kStretchesPerThread);
    const auto run = [&](std::int64_t stretch) {
        [[maybe_unused]] const FlushSubnormals flush;
        const auto edge = [&](std::int64_t n) {
            return static_cast<Index>(
                std::min<std::int64_t>(n * grains / stretches * grain, count));
        };
        work(edge(stretch), edge(stretch + 1));
    };
    if (stretches == 1) {
        run(0);
    } else if (stretches > 1) {
        share_out(stretches, run);
    }
    if (timing()) record_time(name, std::chrono::duration<double>(Clock::now() - began).count());
}

Index Cpu::select(const std::uint8_t* flags, Index count, Index* chosen) {
    Index found = 0;
    for (Index item = 0; item < count; ++item) {
        if (flags[item] != 0) chosen[found++] = item;
    }
    return found;
}

void Cpu::triad(double* a, const double* b, const double* c, Index count) {
    parallel("triad", count, kPage, [=](Index begin, Index end) {
        for (Index n = begin; n < end; ++n) a[n] = b[n] + 3 * c[n];
    });
}

void Cpu::exclusive_scan(Index* values, Index count) {
    constexpr Index kBlock = 1 << 15;
    const Index blocks = groups_of(kBlock, count);
    scan_totals_.resize(blocks);
    const auto for_each_block = [&](auto visit) {
        parallel("scan", blocks, 1, [&](Index first, Index last) {
            for (Index block = first; block < last; ++block) {
                const Index begin = block * kBlock;
                visit(values + begin, values + begin + std::min(kBlock, count - begin),
                      scan_totals_[block]);
            }
        });
    };
    for_each_block([](Index* begin, Index* end, Index& total) { total = std::reduce(begin, end); });
    std::exclusive_scan(scan_totals_.begin(), scan_totals_.end(), scan_totals_.begin(), 0);
    for_each_block([](Index* begin, const Index* end, Index before) {
        for (Index* value = begin; value != end; ++value) before += std::exchange(*value, before);
    });
}

void Cpu::stable_order(const Index* keys, Index count, Index largest_key, Index* order) {
    std::vector<Index> next_slot(static_cast<std::size_t>(largest_key) + 1);
    for (Index item = 0; item < count; ++item) ++next_slot[keys[item]];
    exclusive_scan(next_slot.data(), largest_key + 1);
    for (Index item = 0; item < count; ++item) order[next_slot[keys[item]]++] = item;
}

}  // namespace ejecta::exec
