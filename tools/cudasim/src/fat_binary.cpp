#include "fat_binary.hpp"

#include <dlfcn.h>

#include "cards.hpp"

namespace cudasim {
namespace {

template <class T>
T field(const u8* at) {
    T value;
    std::memcpy(&value, at, sizeof value);
    return value;
}

template <class F>
F* system_function(const char* library, const char* name) {
    void* handle = dlopen(library, RTLD_NOW);
    if (!handle) fault(std::string("the PTX is compressed and ") + library + " is missing");
    return reinterpret_cast<F*>(dlsym(handle, name));
}

struct Entry {
    const u8* at;
    [[nodiscard]] bool is_ptx() const { return field<u16>(at) == 1; }
    [[nodiscard]] int arch() const { return int(field<u32>(at + 28)); }
};

std::vector<Entry> entries_of(const u8* image) {
    std::vector<Entry> entries;
    const u8* at = image + field<u16>(image + 6);
    for (const u8* end = at + field<u64>(image + 8); at < end;
         at += field<u32>(at + 4) + field<u64>(at + 8))
        entries.push_back({at});
    return entries;
}

std::string text_of(const u8* entry) {
    constexpr u64 kLz4 = 0x2000, kZstd = 0x8000;
    const auto* payload = reinterpret_cast<const char*>(entry + field<u32>(entry + 4));
    const u64 flags = field<u64>(entry + 40);
    if (!(flags & (kLz4 | kZstd))) return {payload, field<u64>(entry + 8)};
    std::string ptx(field<u64>(entry + 56), 0);
    const u32 packed = field<u32>(entry + 16);
    if (flags & kZstd)
        system_function<size_t(char*, size_t, const char*, size_t)>(
            "libzstd.so.1", "ZSTD_decompress")(ptx.data(), ptx.size(), payload, packed);
    else
        system_function<int(const char*, char*, int, int)>("liblz4.so.1", "LZ4_decompress_safe")(
            payload, ptx.data(), int(packed), int(ptx.size()));
    return ptx;
}

// In each kernel whose name has `part`, the first floating-point subtraction becomes an addition.
std::string broken(std::string ptx, const std::string& part) {
    for (size_t at = 0; !part.empty() && (at = ptx.find(".entry ", at + 1)) != std::string::npos;) {
        if (ptx.substr(at, ptx.find('(', at) - at).find(part) == std::string::npos) continue;
        const size_t end = ptx.find("\n}", at);
        for (size_t sub = at; (sub = ptx.find("sub.", sub + 1)) < end;) {
            if (ptx.substr(sub, ptx.find('%', sub) - sub).find(".f") == std::string::npos) continue;
            ptx.replace(sub, 3, "add");
            break;
        }
    }
    return ptx;
}

}  // namespace

std::string extract_ptx(const u8* image) {
    Entry best{nullptr};
    for (const Entry& entry : entries_of(image))
        if (entry.is_ptx() && entry.arch() <= kArch && (!best.at || entry.arch() > best.arch()))
            best = entry;
    if (!best.at)
        fault(
            "the program embeds no PTX for compute_86 or older: add 75 or 86 (not -real) to "
            "CMAKE_CUDA_ARCHITECTURES");
    return broken(text_of(best.at), text_setting("CUDASIM_BREAK"));
}

cudaError_t suits_card(const u8* image, int arch) {
    cudaError_t status = cudaErrorNoKernelImageForDevice;
    for (const Entry& entry : entries_of(image)) {
        if (entry.arch() > arch) continue;
        if (entry.is_ptx() ? driver_version() >= CUDART_VERSION : entry.arch() / 10 == arch / 10)
            return cudaSuccess;
        if (entry.is_ptx()) status = cudaErrorUnsupportedPtxVersion;
    }
    return status;
}

}  // namespace cudasim
