// The simulated device: memory, warps, decoded kernels and counters.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace cudasim {

using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using s8 = std::int8_t;
using s16 = std::int16_t;
using s32 = std::int32_t;
using s64 = std::int64_t;

constexpr int kArch = 86;
constexpr int kLanes = 32;
constexpr u64 kSector = 32;

// A generic address carries its state space in the top byte; 0 there is global memory.
constexpr u64 kSharedWindow = 1ULL << 56;
constexpr u64 kLocalWindow = 2ULL << 56;
constexpr u64 kParamWindow = 3ULL << 56;

// Prints the message, with the running kernel, thread and source line, and exits with status 70.
[[noreturn]] void fault(const std::string& message);
std::string demangle(const std::string& name);
long setting(const char* name, long fallback);
std::string text_setting(const char* name);

constexpr u64 align_up(u64 value, u64 to) { return (value + to - 1) / to * to; }

template <class F>
void each_lane(u32 mask, F f) {
    for (; mask; mask &= mask - 1) f(std::countr_zero(mask));
}

// ---- Memory

// The last write and a read of one 4-byte word, each packed as time:48 thread:12 bytes:4.
struct WordHistory {
    u64 write, read;
};
struct SectorHistory {
    u32 written_in, read_in;  // launch numbers
};

struct Allocation {
    enum Kind { Device, Pinned, Managed, Registered };
    u64 address, size;
    Kind kind;
    u8* bytes;
    WordHistory* words;
    SectorHistory* sectors;
    int card;
    bool is_variable = false;  // a module's, of which all cards share one copy
};

Allocation* allocate(u64 size, Allocation::Kind kind, void* host = nullptr);  // null when full
void release(Allocation*);
Allocation* find_allocation(u64 address);
int& running_card();  // of the kernel that is being run
u64 memory_in_use(int card);
u64 memory_peak();
u64 memory_capacity();

// ---- Kernels

struct alignas(64) Row {
    u64 lane[kLanes];
    u64& operator[](int i) { return lane[i]; }
};

// The first rows of every warp's register file.
enum FixedRow : u32 {
    kSink,
    kCarry,
    kTid,
    kNtid = kTid + 3,
    kCtaid = kNtid + 3,
    kNctaid = kCtaid + 3,
    kLaneId = kNctaid + 3,
    kWarpId,
    kMaskEq,
    kMaskLe,
    kMaskLt,
    kMaskGe,
    kMaskGt,
    kDynamicShared,
    kFixedRows
};

struct Warp {
    Row* rows;
    u8* local;
    u32 index;
    u32 live, at_barrier, parked, converged;
    u64 synced_at;
    std::array<u32, kLanes> pc;
};

using Action = std::function<void(Warp&, u32 mask)>;

struct Instruction {
    enum Kind : u8 { Plain, Collective, WarpBarrier, Branch, BranchTable, Barrier, Exit };
    enum Reduction : u8 { None, And, Or, Popc };
    Kind kind = Plain;
    Reduction reduction = None;
    bool guard_negated = false, fp64 = false;
    u32 guard = 0;    // predicate row; 0 is "always"
    u32 operand = 0;  // member mask, table index or barrier predicate
    u32 result = 0;
    std::vector<u32> targets;
    std::string_view location;  // the .loc line in force
    Action run;
};

struct Counters {
    u64 launches = 0, threads = 0, warp_instructions = 0, thread_instructions = 0, fp64 = 0;
    u64 requested_bytes = 0, sector_bytes = 0, read_footprint = 0, write_footprint = 0;
    u64 local_bytes = 0, integer_atomics = 0, float_atomics = 0;
};

class Module;

struct Kernel {
    struct Param {
        u32 offset, size;
    };
    std::string name;
    Module* module;
    std::vector<Param> params;
    std::vector<Instruction> code;
    std::map<u64, u32> constants;  // value -> row
    u32 rows = kFixedRows;
    u32 param_bytes = 0, shared_bytes = 0, local_bytes = 0, max_threads = 1024;
    u32 dynamic_shared_row = 0;
    int max_dynamic_shared = -1;
    bool own_protocol = false;  // fences or volatile loads: outside the race check
    Counters counters;
    std::string range;  // the NVTX range of its last launch
};

// One translation unit's PTX.
class Module {
public:
    explicit Module(std::string ptx);
    Kernel& kernel(const std::string& name);
    Allocation* variable(std::string_view name);
    std::string describe(std::string_view location) const;
    int target = 0;

private:
    friend class Compiler;
    std::string text_;
    std::vector<std::string_view> tokens_;
    std::unordered_map<std::string_view, size_t> functions_, declarations_;  // name -> first token
    std::unordered_map<std::string_view, Allocation*> variables_;
    std::map<long, std::string> files_;
    std::map<std::string, Kernel> kernels_;
};

// ---- Execution

using Dim = std::array<u32, 3>;

void launch(Kernel&, Dim grid, Dim block, u32 dynamic_shared, std::vector<u8> params);

enum class Space { Generic, Global, Shared, Local };
enum class Use { Read, Write, Atomic };
using Pointers = std::array<u8*, kLanes>;

// Checks and counts one access by each lane in the mask, and gives the bytes behind it.
// `stored` is the row about to be written, so that threads storing one same value do not race.
void resolve(Warp&, u32 mask, Space, u32 base_row, s64 offset, u32 size, Use, Pointers&,
             u32 stored = 0);
std::string read_string(Warp&, int lane, u64 address);
u64 read_value(Warp&, int lane, u64 address, u32 size);
Counters& running_counters();

// ---- Instruction decoding

struct Operand {
    std::vector<u32> rows;  // several for {a, b} and a|b
    s64 offset = 0;         // in [a+offset]
    bool negated = false;
};

// Fills `into` with the behaviour of an opcode such as "add.rn.f64"; false if it is unknown.
bool decode(std::string_view opcode, const std::vector<Operand>&, Instruction& into, Kernel&);
Action builtin_function(std::string_view name, std::vector<u64> param_addresses);

}  // namespace cudasim
