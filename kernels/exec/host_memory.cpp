#include <sys/resource.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>
#include <optional>

#include "exec/device.hpp"

namespace ejecta::exec {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kKibibyte = 1024;
constexpr std::size_t kUnlimited = std::numeric_limits<std::size_t>::max();

/// The number after `label` at the start of a line.
std::optional<std::size_t> number_in(const fs::path& file, std::string_view label = "") {
    std::ifstream lines(file);
    for (std::string line; std::getline(lines, line);) {
        if (!line.starts_with(label)) continue;
        char* end = nullptr;
        const char* digits = line.c_str() + label.size();
        const std::size_t number = std::strtoull(digits, &end, 10);
        return end == digits ? std::nullopt : std::optional(number);
    }
    return std::nullopt;
}

std::size_t headroom(std::size_t limit, std::size_t used) { return limit - std::min(used, limit); }

/// A scheduler's limit. The file cache counts as free, since it gives way.
std::size_t free_in_control_groups() {
    std::size_t least = kUnlimited;
    std::ifstream groups("/proc/self/cgroup");
    for (std::string line; std::getline(groups, line);) {
        const bool unified = line.starts_with("0::");
        if (!unified && line.find(":memory:") == std::string::npos) continue;
        const fs::path root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
        for (fs::path group = line.substr(line.find('/') + 1);; group = group.parent_path()) {
            const auto limit =
                number_in(root / group / (unified ? "memory.max" : "memory.limit_in_bytes"));
            const auto used =
                number_in(root / group / "memory.stat", unified ? "anon " : "total_rss ");
            least = std::min(least, headroom(limit.value_or(kUnlimited), used.value_or(0)));
            if (group == group.parent_path()) break;
        }
    }
    return least;
}

}  // namespace

std::size_t free_host_bytes() {
    const std::optional<std::size_t> available = number_in("/proc/meminfo", "MemAvailable:");
    const std::size_t swap = number_in("/proc/meminfo", "SwapFree:").value_or(0);
    rlimit address_space{RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_AS, &address_space);
    const std::size_t mapped = number_in("/proc/self/status", "VmSize:").value_or(0) * kKibibyte;
    return std::min({available ? (*available + swap) * kKibibyte : kUnlimited,
                     free_in_control_groups(), headroom(address_space.rlim_cur, mapped)});
}

/// Not from getrusage, whose figure starts at that of the program that launched this one.
std::size_t peak_host_bytes() {
    return number_in("/proc/self/status", "VmHWM:").value_or(0) * kKibibyte;
}

}  // namespace ejecta::exec
