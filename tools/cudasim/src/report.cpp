// Writes the counters at exit, and listens to NVTX through the hook that Nsight uses.
#include "report.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <regex>
#include <utility>

#define NVTX_NO_IMPL
#include <nvtx3/nvToolsExt.h>

namespace cudasim {
namespace {

const std::pair<const char*, u64 Counters::*> kFields[] = {
    {"launches", &Counters::launches},
    {"threads", &Counters::threads},
    {"warp_instructions", &Counters::warp_instructions},
    {"thread_instructions", &Counters::thread_instructions},
    {"fp64_instructions", &Counters::fp64},
    {"requested_bytes", &Counters::requested_bytes},
    {"sector_bytes", &Counters::sector_bytes},
    {"read_footprint", &Counters::read_footprint},
    {"write_footprint", &Counters::write_footprint},
    {"local_bytes", &Counters::local_bytes},
    {"integer_atomics", &Counters::integer_atomics},
    {"float_atomics", &Counters::float_atomics}};

u64 footprint(const Counters& c) { return c.read_footprint + c.write_footprint; }

std::string quoted(const std::string& text) {
    std::string out = "\"";
    for (char c : text)
        out += c == '"' || c == '\\' ? std::string{'\\', c} : std::string{u8(c) < ' ' ? ' ' : c};
    return out + '"';
}

std::string short_name(const Kernel& kernel) {
    static const auto& qualifiers = *new std::regex(R"(^void |\(anonymous namespace\)::|\w+::)");
    return std::regex_replace(demangle(kernel.name), qualifiers, "");
}

void write_fields(FILE* out, const Counters& c) {
    for (const char* separator = ""; auto [name, field] : kFields)
        std::fprintf(out, "%s\"%s\": %lu", std::exchange(separator, ", "), name, c.*field);
}

void write_json(std::string path, const std::vector<Kernel*>& kernels, const Counters& total) {
    if (const size_t at = path.find("%p"); at != std::string::npos)
        path.replace(at, 2, std::to_string(getpid()));
    FILE* out = std::fopen(path.c_str(), "w");
    if (!out) fault("cannot write " + path);
    const Report& r = report();
    std::fprintf(out,
                 "{\"host_waits\": %lu, \"allocations\": %lu, \"graph_launches\": %lu, "
                 "\"peak_device_bytes\": %lu,\n"
                 " \"bytes_to_device\": %lu, \"bytes_to_host\": %lu, \"bytes_on_device\": %lu,\n "
                 "\"total\": {",
                 r.host_waits, r.allocations, r.graph_launches, memory_peak(), r.bytes_to_device,
                 r.bytes_to_host, r.bytes_on_device);
    write_fields(out, total);
    std::fputs("},\n \"nvtx\": {", out);
    for (const char* separator = ""; const auto& [name, count] : r.ranges)
        std::fprintf(out, "%s%s: %lu", std::exchange(separator, ", "), quoted(name).c_str(), count);
    std::fputs("},\n \"nvtx_payloads\": {", out);
    for (const char* separator = ""; const auto& [name, value] : r.payloads)
        std::fprintf(out, "%s%s: %ld", std::exchange(separator, ", "), quoted(name).c_str(), value);
    std::fprintf(out, "},\n \"pageable_copies\": %lu,\n \"unlaunched\": [", r.pageable_copies);
    for (const char* separator = "\n"; const std::string& name : r.unlaunched)
        std::fprintf(out, "%s  %s", std::exchange(separator, ",\n"),
                     quoted(demangle(name)).c_str());
    std::fputs("],\n \"kernels\": [", out);
    for (const char* separator = "\n"; const Kernel* k : kernels) {
        std::fprintf(out, "%s  {\"name\": %s, \"range\": %s, ", std::exchange(separator, ",\n"),
                     quoted(demangle(k->name)).c_str(), quoted(k->range).c_str());
        write_fields(out, k->counters);
        std::fputs("}", out);
    }
    std::fputs("]}\n", out);
    std::fclose(out);
}

void print_row(const std::string& name, const std::string& range, const Counters& c) {
    std::fprintf(stderr,
                 "%-52.52s %-16.16s %8lu %10.2f %10.2f %10.2f %9.2f %9.2f %5.0f%% %7lu/%lu\n",
                 name.c_str(), range.c_str(), c.launches, footprint(c) / 1e6, c.sector_bytes / 1e6,
                 c.thread_instructions / 1e6, c.fp64 / 1e6, c.local_bytes / 1e6,
                 100.0 * c.thread_instructions / std::max<u64>(1, kLanes * c.warp_instructions),
                 c.integer_atomics, c.float_atomics);
}

void print_table(const std::vector<Kernel*>& kernels, const Counters& total) {
    std::fprintf(stderr, "%-52s %-16s %8s %10s %10s %10s %9s %9s %6s %s\n", "kernel", "NVTX range",
                 "launches", "DRAM MB", "sector MB", "M instr", "M fp64", "local MB", "lanes",
                 "int/float atomics");
    for (const Kernel* k : kernels) print_row(short_name(*k), k->range, k->counters);
    print_row("total", "", total);
    const Report& r = report();
    std::fprintf(stderr,
                 "host waits %lu, allocations %lu, peak %.2f MB; copied %.2f MB in, %.2f MB out, "
                 "%.2f MB on the device\n",
                 r.host_waits, r.allocations, memory_peak() / 1e6, r.bytes_to_device / 1e6,
                 r.bytes_to_host / 1e6, r.bytes_on_device / 1e6);
}

[[gnu::destructor]] void write_at_exit() {
    if (report().kernels.empty() && report().ranges.empty()) return;
    std::vector<Kernel*> kernels(report().kernels.begin(), report().kernels.end());
    std::ranges::sort(kernels, std::greater{}, [](Kernel* k) { return footprint(k->counters); });
    Counters total;
    for (const Kernel* k : kernels)
        for (auto [name, field] : kFields) total.*field += k->counters.*field;
    // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing sets any
    if (const char* path = std::getenv("CUDASIM_REPORT")) write_json(path, kernels, total);
    if (setting("CUDASIM_PROFILE", 0)) print_table(kernels, total);
}

int push_range(const char* name) {
    const std::lock_guard lock(report().mutex);
    ++report().ranges[name];
    Report::open_ranges().emplace_back(name);
    return int(Report::open_ranges().size()) - 1;
}
int push_event(const nvtxEventAttributes_t* event) {
    const std::lock_guard lock(report().mutex);
    const bool text = event->messageType == NVTX_MESSAGE_TYPE_ASCII ||
                      event->messageType == NVTX_MESSAGE_TYPE_REGISTERED;
    if (text && event->payloadType == NVTX_PAYLOAD_TYPE_INT64)
        report().payloads[event->message.ascii] = event->payload.llValue;
    return push_range(text ? event->message.ascii : "");
}
int pop_range() {
    if (!Report::open_ranges().empty()) Report::open_ranges().pop_back();
    return int(Report::open_ranges().size());
}

}  // namespace

std::vector<std::string>& Report::open_ranges() {
    thread_local auto& instance = *new std::vector<std::string>;
    return instance;
}

Report& report() {
    static Report& instance = *new Report;
    return instance;
}

}  // namespace cudasim

extern "C" int InitializeInjectionNvtx2(NvtxGetExportTableFunc_t export_table) {
    using namespace cudasim;
    const auto* callbacks =
        static_cast<const NvtxExportTableCallbacks*>(export_table(NVTX_ETID_CALLBACKS));
    const auto hook = [&](NvtxCallbackModule module, int id, auto* function) {
        NvtxFunctionTable table = nullptr;
        unsigned size = 0;
        if (callbacks->GetModuleFunctionTable(module, &table, &size))
            *table[id] = reinterpret_cast<NvtxFunctionPointer>(function);
    };
    hook(NVTX_CB_MODULE_CORE, NVTX_CBID_CORE_RangePushA, push_range);
    hook(NVTX_CB_MODULE_CORE, NVTX_CBID_CORE_RangePushEx, push_event);
    hook(NVTX_CB_MODULE_CORE, NVTX_CBID_CORE_RangePop, pop_range);
    hook(
        NVTX_CB_MODULE_CORE, NVTX_CBID_CORE_RangeStartEx,
        +[](const nvtxEventAttributes_t* e) { return push_event(e), nvtxRangeId_t(pop_range()); });
    hook(
        NVTX_CB_MODULE_CORE2, NVTX_CBID_CORE2_DomainRangePushEx,
        +[](void*, const nvtxEventAttributes_t* e) { return push_event(e); });
    hook(NVTX_CB_MODULE_CORE2, NVTX_CBID_CORE2_DomainRangePop, pop_range);
    hook(
        NVTX_CB_MODULE_CORE2, NVTX_CBID_CORE2_DomainRegisterStringA,
        +[](void*, const char* name) { return strdup(name); });
    return 1;
}
