#include <cstdint>
#include <cstdlib>

#include "ejecta/error.hpp"
#include "run/preflight.hpp"

/// Any text is either refused with an InputError, or resolves to a fixed point.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
    using namespace ejecta;
    const std::string text(bytes, bytes + size);
    if (text.find("file") != std::string::npos) return 0;  // it must not open this machine's files
    std::optional<Configuration> resolved;
    try {
        resolved = Configuration::from_text(text).resolved();
        static_cast<void>(run::Preflight(*resolved).plan().estimate(exec::DeviceKind::kCpu));
    } catch (const InputError&) {
        return 0;
    }
    if (resolved->resolved().json() != resolved->json()) std::abort();
    return 0;
}
