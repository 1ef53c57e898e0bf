// Runs a kernel: blocks one after another, warps in turn, and within a warp the lanes
// with the lowest program counter first. Every memory access is checked here.
#include <cxxabi.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include "machine.hpp"

namespace cudasim {
namespace {

constexpr int kTimeSlice = 1024;  // backward branches before a warp lets the others run

struct Running {
    Kernel* kernel = nullptr;
    const Instruction* instruction = nullptr;
    Dim block_index{};
    int thread = -1;
    std::vector<u8> params, shared;
    std::vector<WordHistory> shared_words;
    Allocation* last_allocation = nullptr;
    bool check_races = false;
    u32 launch_number = 0;
    // One clock orders all accesses; it ticks at each launch, block and barrier.
    u64 clock = 1, launch_began = 0, block_began = 0, barrier_passed = 0;
};
Running& now = *new Running;

std::string hex(u64 value) {
    char text[24];
    std::snprintf(text, sizeof text, "0x%lx", value);
    return text;
}

bool unordered_with(u64 earlier, const Warp& warp, u32 thread, bool shared) {
    const u64 time = earlier >> 16;
    const u32 other = (earlier >> 4) & 0xFFF;
    if (time < now.block_began) return !shared && time >= now.launch_began;
    if (other == thread || time < now.barrier_passed) return false;
    return other / kLanes != warp.index || time >= warp.synced_at;
}

[[noreturn]] void report_race(u64 earlier, const char* mine, const char* theirs, bool shared) {
    const bool same_block = (earlier >> 16) >= now.block_began;
    fault(std::string("data race: this thread ") + mine + (shared ? " shared" : " global") +
          " memory that thread " + std::to_string((earlier >> 4) & 0xFFF) +
          (same_block ? " of this block " : " of another block ") + theirs +
          " with no barrier between");
}

void check_race(WordHistory* words, u64 offset, u32 size, Use use, const Warp& warp, u32 thread,
                bool shared) {
    const u64 bytes = size >= 4 ? 0xF : ((1U << size) - 1) << (offset & 3);
    const u64 stamp = now.clock << 16 | thread << 4 | bytes;
    for (u64 w = offset / 4; w <= (offset + size - 1) / 4; ++w) {
        WordHistory& word = words[w];
        if ((word.write & bytes) && unordered_with(word.write, warp, thread, shared))
            report_race(word.write, use == Use::Read ? "reads" : "writes", "wrote", shared);
        const bool other_reader = unordered_with(word.read, warp, thread, shared);
        if (use == Use::Write) {
            if (other_reader && (word.read & bytes))
                report_race(word.read, "writes", "read", shared);
            word.write = stamp;
        } else if (!other_reader) {
            word.read = stamp;
        }
    }
}

struct Place {
    u8* bytes;
    WordHistory* words;  // null for private memory
    u64 offset;
    Allocation* allocation;
};

inline Place locate(Warp& warp, int lane, u64 address, u32 size) {
    if (address & (size - 1))
        fault("misaligned " + std::to_string(size) + "-byte access at " + hex(address));
    const u64 window = address & (0xFFULL << 56), offset = address - window;
    if (window == kSharedWindow) {
        if (offset + size > now.shared.size())
            fault("shared access at byte " + std::to_string(offset) + " of " +
                  std::to_string(now.shared.size()));
        return {&now.shared[offset], now.shared_words.data(), offset, nullptr};
    }
    if (window == kLocalWindow) {
        if (offset + size > now.kernel->local_bytes) fault("access outside the thread's stack");
        return {warp.local + lane * now.kernel->local_bytes + offset, nullptr, offset, nullptr};
    }
    if (window == kParamWindow) {
        if (offset + size > now.params.size()) fault("access outside the kernel's parameters");
        return {&now.params[offset], nullptr, offset, nullptr};
    }
    Allocation* a = now.last_allocation;
    if (!a || address - a->address >= a->size) {
        a = now.last_allocation = find_allocation(address);
        if (a && a->kind == Allocation::Device && !a->is_variable && a->card != running_card())
            fault("access at " + hex(address) + " is to the memory of another device");
    }
    if (!a || address + size > a->address + a->size)
        fault(std::to_string(size) + "-byte access at " + hex(address) +
              " is outside every device allocation (an overrun, freed memory or a host pointer)");
    return {a->bytes + (address - a->address), a->words, address - a->address, a};
}

u32 predicate_mask(Row& row) {
    u32 mask = 0;
    for (int i = 0; i < kLanes; ++i) mask |= u32(row[i] & 1) << i;
    return mask;
}

void set_pc(Warp& warp, u32 mask, u32 pc) {
    for (int i = 0; i < kLanes; ++i) warp.pc[i] = (mask >> i & 1) ? pc : warp.pc[i];
}

u32 lowest_pc(const Warp& warp, u32 mask) {
    u32 lowest = ~0U;
    for (int i = 0; i < kLanes; ++i) lowest = std::min(lowest, (mask >> i & 1) ? warp.pc[i] : ~0U);
    return lowest;
}

u32 lanes_at(const Warp& warp, u32 pc) {
    u32 mask = 0;
    for (int i = 0; i < kLanes; ++i) mask |= u32(warp.pc[i] == pc) << i;
    return mask;
}

// Lanes may meet at different __syncwarp calls; any other split collective never completes.
void release_parked(Warp& warp) {
    each_lane(warp.parked, [&](int lane) {
        now.instruction = &now.kernel->code[warp.pc[lane]++];
        now.thread = int(warp.index) * kLanes + lane;
        if (now.instruction->kind != Instruction::WarpBarrier)
            fault("deadlock: a warp collective waits for lanes in its mask that never arrive");
    });
    warp.parked = 0;
    warp.synced_at = ++now.clock;
}

// Runs one group of converged lanes until it splits, waits, or catches up with other lanes.
void run_group(Warp& warp, u32 runnable, int& slice) {
    const Instruction* code = now.kernel->code.data();
    Counters& counters = now.kernel->counters;
    u32 pc = lowest_pc(warp, runnable);
    u32 group = runnable & lanes_at(warp, pc);
    const u32 next_group = lowest_pc(warp, runnable & ~group);

    while (pc < next_group && group && slice > 0) {
        const Instruction& in = *(now.instruction = &code[pc]);
        const bool collective =
            in.kind == Instruction::Collective || in.kind == Instruction::WarpBarrier;
        if (collective && warp.parked) {
            group |= warp.parked & lanes_at(warp, pc);
            warp.parked &= ~group;
        }
        u32 mask = group;
        if (in.guard)
            mask &= in.guard_negated ? ~predicate_mask(warp.rows[in.guard])
                                     : predicate_mask(warp.rows[in.guard]);
        if (collective) {
            u32 members = 0;
            each_lane(mask, [&](int lane) { members |= u32(warp.rows[in.operand][lane]); });
            if (members & warp.live & ~group) {
                warp.parked |= group;
                break;
            }
            warp.synced_at = ++now.clock;
        }
        ++counters.warp_instructions;
        counters.thread_instructions += std::popcount(mask);
        if (in.fp64) counters.fp64 += std::popcount(mask);
        const u32 here = pc++;
        if (!mask) continue;

        switch (in.kind) {
            case Instruction::Plain:
            case Instruction::Collective:
                warp.converged = group;
                in.run(warp, mask);
                break;
            case Instruction::WarpBarrier: break;
            case Instruction::Branch:
                slice -= in.targets[0] <= here;
                if (mask == group) {
                    pc = in.targets[0];
                    break;
                }
                set_pc(warp, mask, in.targets[0]);
                return set_pc(warp, group & ~mask, pc);
            case Instruction::BranchTable:
                each_lane(mask, [&](int lane) {
                    warp.pc[lane] = in.targets.at(u32(warp.rows[in.operand][lane]));
                });
                return set_pc(warp, group & ~mask, pc);
            case Instruction::Barrier: warp.at_barrier |= mask; return set_pc(warp, group, pc);
            case Instruction::Exit:
                warp.live &= ~mask;
                warp.parked = 0;  // they may have waited for these lanes
                return set_pc(warp, group, pc);
        }
    }
    set_pc(warp, group, pc);
}

void run_warp(Warp& warp) {
    for (int slice = kTimeSlice; slice > 0;) {
        if (const u32 runnable = warp.live & ~warp.at_barrier & ~warp.parked)
            run_group(warp, runnable, slice);
        else if (warp.parked)
            release_parked(warp);
        else
            return;
    }
}

void pass_barrier(std::vector<Warp>& warps) {
    const auto barrier_of = [](Warp& warp, int lane) {
        return &now.kernel->code[warp.pc[lane] - 1];
    };
    const Instruction* barrier = nullptr;
    u32 waiting = 0, agreeing = 0;
    for (Warp& warp : warps)
        each_lane(warp.at_barrier, [&](int lane) {
            barrier = barrier_of(warp, lane);
            ++waiting;
            agreeing += warp.rows[barrier->operand][lane] & 1;
        });
    if (barrier && barrier->reduction != Instruction::None) {
        const u32 value = barrier->reduction == Instruction::Popc ? agreeing
                          : barrier->reduction == Instruction::Or ? agreeing > 0
                                                                  : agreeing == waiting;
        for (Warp& warp : warps)
            each_lane(warp.at_barrier,
                      [&](int lane) { warp.rows[barrier_of(warp, lane)->result][lane] = value; });
    }
    for (Warp& warp : warps) warp.at_barrier = 0;
    now.barrier_passed = ++now.clock;
}

void fill(Row& row, u64 value) { std::fill_n(row.lane, kLanes, value); }

void prepare(Warp& warp, const Kernel& kernel, Dim grid, Dim block, u32 dynamic_shared) {
    for (auto [value, row] : kernel.constants) fill(warp.rows[row], value);
    if (kernel.dynamic_shared_row)
        fill(warp.rows[kernel.dynamic_shared_row], align_up(kernel.shared_bytes, 16));
    for (int axis = 0; axis < 3; ++axis) {
        fill(warp.rows[kNtid + axis], block[axis]);
        fill(warp.rows[kNctaid + axis], grid[axis]);
    }
    fill(warp.rows[kWarpId], warp.index);
    fill(warp.rows[kDynamicShared], dynamic_shared);
    for (int lane = 0; lane < kLanes; ++lane) {
        const u32 thread = warp.index * kLanes + lane, bit = 1U << lane;
        warp.rows[kTid][lane] = thread % block[0];
        warp.rows[kTid + 1][lane] = thread / block[0] % block[1];
        warp.rows[kTid + 2][lane] = thread / block[0] / block[1];
        warp.rows[kLaneId][lane] = lane;
        warp.rows[kMaskEq][lane] = bit;
        warp.rows[kMaskLt][lane] = bit - 1;
        warp.rows[kMaskLe][lane] = bit | (bit - 1);
        warp.rows[kMaskGe][lane] = ~(bit - 1);
        warp.rows[kMaskGt][lane] = ~(bit | (bit - 1));
    }
}

void run_block(std::vector<Warp>& warps, u32 threads) {
    std::fill(now.shared.begin(), now.shared.end(), 0xFF);
    now.block_began = now.barrier_passed = ++now.clock;
    for (Warp& warp : warps) {
        const u32 lanes = std::min<u32>(kLanes, threads - warp.index * kLanes);
        warp.live = lanes == kLanes ? ~0U : (1U << lanes) - 1;
        warp.at_barrier = warp.parked = 0;
        warp.pc.fill(0);
        for (int axis = 0; axis < 3; ++axis) fill(warp.rows[kCtaid + axis], now.block_index[axis]);
    }
    for (bool live = true; live;) {
        bool busy = live = false;
        for (Warp& warp : warps) {
            run_warp(warp);
            live |= warp.live != 0;
            busy |= (warp.live & ~warp.at_barrier) != 0;
        }
        if (live && !busy) pass_barrier(warps);
    }
}

}  // namespace

void launch(Kernel& kernel, Dim grid, Dim block, u32 dynamic_shared, std::vector<u8> params) {
    static auto& rows = *new std::vector<Row>;
    static const bool races = setting("CUDASIM_RACES", 1);
    const u32 threads = block[0] * block[1] * block[2];
    std::vector<Warp> warps(align_up(threads, kLanes) / kLanes);
    rows.resize(std::max(rows.size(), warps.size() * kernel.rows));
    std::vector<u8> stacks(warps.size() * kLanes * kernel.local_bytes + 1, 0xFF);

    now.kernel = &kernel;
    now.params = std::move(params);
    now.shared.resize(align_up(kernel.shared_bytes, 16) + dynamic_shared);
    now.shared_words.resize(now.shared.size() / 4 + 1);
    now.last_allocation = nullptr;
    now.check_races = races && !kernel.own_protocol;
    now.launch_began = ++now.clock;
    ++now.launch_number;
    for (u32 w = 0; w < warps.size(); ++w) {
        warps[w].index = w;
        warps[w].rows = &rows[size_t(w) * kernel.rows];
        warps[w].local = &stacks[size_t(w) * kLanes * kernel.local_bytes];
        prepare(warps[w], kernel, grid, block, dynamic_shared);
    }
    Dim& at = now.block_index;
    for (at[2] = 0; at[2] < grid[2]; ++at[2])
        for (at[1] = 0; at[1] < grid[1]; ++at[1])
            for (at[0] = 0; at[0] < grid[0]; ++at[0]) run_block(warps, threads);
    ++kernel.counters.launches;
    kernel.counters.threads += u64(threads) * grid[0] * grid[1] * grid[2];
    now.kernel = nullptr;
}

void resolve(Warp& warp, u32 mask, Space space, u32 base_row, s64 offset, u32 size, Use use,
             Pointers& out, u32 stored) {
    Counters& counters = now.kernel->counters;
    u64 sectors[kLanes], highest = 0;
    int sector_count = 0;
    each_lane(mask, [&](int lane) {
        u64 address = warp.rows[base_row][lane] + offset;
        if (space == Space::Shared) address = kSharedWindow + u32(address);
        if (space == Space::Local) address = kLocalWindow + u32(address);
        now.thread = int(warp.index) * kLanes + lane;
        const Place place = locate(warp, lane, address, size);
        out[lane] = place.bytes;
        if (space == Space::Local) counters.local_bytes += size;
        if (now.check_races && place.words && use != Use::Atomic &&
            !(stored && std::memcmp(place.bytes, &warp.rows[stored][lane], size) == 0))
            check_race(place.words, place.offset, size, use, warp, now.thread, !place.allocation);
        if (!place.allocation) return;

        counters.requested_bytes += size;
        const u64 sector = address / kSector;
        if (sector <= highest &&
            (sector == highest || std::count(sectors, sectors + sector_count, sector)))
            return;
        sectors[sector_count++] = sector;
        highest = std::max(highest, sector);
        SectorHistory& history = place.allocation->sectors[place.offset / kSector];
        if (use != Use::Write &&
            std::exchange(history.read_in, now.launch_number) != now.launch_number)
            counters.read_footprint += kSector;
        if (use != Use::Read &&
            std::exchange(history.written_in, now.launch_number) != now.launch_number)
            counters.write_footprint += kSector;
    });
    counters.sector_bytes += sector_count * kSector;
    now.thread = -1;
}

u64 read_value(Warp& warp, int lane, u64 address, u32 size) {
    u64 value = 0;
    std::memcpy(&value, locate(warp, lane, address, size).bytes, size);
    return value;
}

std::string read_string(Warp& warp, int lane, u64 address) {
    std::string text;
    while (const char c = char(read_value(warp, lane, address++, 1))) text += c;
    return text;
}

Counters& running_counters() { return now.kernel->counters; }

std::string text_setting(const char* name) {
    const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing sets any
    return value ? value : "";
}

long setting(const char* name, long fallback) {
    const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing sets any
    return value && *value ? std::atol(value) : fallback;
}

std::string demangle(const std::string& name) {
    const std::unique_ptr<char, void (*)(void*)> plain(
        abi::__cxa_demangle(name.c_str(), nullptr, nullptr, nullptr), std::free);
    return plain ? plain.get() : name;
}

void fault(const std::string& message) {
    std::fflush(stdout);
    std::fprintf(stderr, "cudasim: %s\n", message.c_str());
    if (now.kernel) {
        std::fprintf(stderr, "  kernel %.400s\n  block (%u,%u,%u)",
                     demangle(now.kernel->name).c_str(), now.block_index[0], now.block_index[1],
                     now.block_index[2]);
        if (now.thread >= 0) std::fprintf(stderr, " thread %d", now.thread);
        std::fprintf(stderr, "\n  at %s\n",
                     now.kernel->module->describe(now.instruction->location).c_str());
    }
    _exit(70);
}

}  // namespace cudasim
