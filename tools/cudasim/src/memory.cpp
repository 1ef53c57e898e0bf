// Allocations. Device addresses lie in a range the host cannot touch and are never reused,
// so a host dereference, an overrun and a use after free all stop the program.
#include <sys/mman.h>

#include "cards.hpp"

namespace cudasim {
namespace {

constexpr u64 kAddressRange = 1ULL << 40;
constexpr u64 kGuardGap = 1 << 16;
constexpr u8 kPoison = 0xFF;  // NaN as a float, -1 as an integer

struct Heap {
    std::map<u64, Allocation> allocations;
    u64 next = reinterpret_cast<u64>(mmap(nullptr, kAddressRange, PROT_NONE,
                                          MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0));
    std::map<int, u64> in_use;  // by card
    u64 peak = 0;
};

Heap& heap() {
    static Heap& instance = *new Heap;
    return instance;
}

bool on_device(Allocation::Kind kind) {
    return kind == Allocation::Device || kind == Allocation::Managed;
}

}  // namespace

int& running_card() {
    static int card = 0;
    return card;
}

u64 memory_in_use(int card) { return heap().in_use[card]; }
u64 memory_peak() { return heap().peak; }
u64 memory_capacity() { return u64(setting("CUDASIM_MEMORY_MB", 4096)) << 20; }

Allocation* allocate(u64 size, Allocation::Kind kind, void* host) {
    Heap& h = heap();
    if (h.next == u64(-1))
        fault("cannot reserve device addresses: is virtual memory capped (ulimit -v)?");
    if (on_device(kind)) {
        if (size > memory_capacity() - h.in_use[current_card()]) return nullptr;
        h.peak = std::max(h.peak, h.in_use[current_card()] += size);
    }
    auto* bytes = static_cast<u8*>(host);
    if (!host) {
        bytes = static_cast<u8*>(std::aligned_alloc(256, align_up(size + 1, 256)));
        if (!bytes) return nullptr;
        std::memset(bytes, kPoison, size);
    }
    u64 address = reinterpret_cast<u64>(bytes);
    if (kind == Allocation::Device) {
        address = h.next;
        h.next += align_up(size, 256) + kGuardGap;
    }
    auto* words = static_cast<WordHistory*>(std::calloc(size / 4 + 2, sizeof(WordHistory)));
    auto* sectors =
        static_cast<SectorHistory*>(std::calloc(size / kSector + 2, sizeof(SectorHistory)));
    return &(h.allocations[address] = {address, size, kind, bytes, words, sectors, current_card()});
}

void release(Allocation* a) {
    if (on_device(a->kind)) heap().in_use[a->card] -= a->size;
    if (a->kind != Allocation::Registered) std::free(a->bytes);
    std::free(a->words);
    std::free(a->sectors);
    heap().allocations.erase(a->address);
}

Allocation* find_allocation(u64 address) {
    auto& all = heap().allocations;
    auto after = all.upper_bound(address);
    if (after == all.begin()) return nullptr;
    Allocation& a = std::prev(after)->second;
    return address - a.address < std::max<u64>(a.size, 1) ? &a : nullptr;
}

}  // namespace cudasim
