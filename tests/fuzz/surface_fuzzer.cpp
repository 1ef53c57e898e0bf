#include <cstdint>
#include <cstdlib>
#include <fstream>

#include "ejecta/error.hpp"
#include "io/scratch_folder.hpp"
#include "io/triangles.hpp"

/// Any bytes are either refused with an InputError, or give some triangles.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
    using namespace ejecta;
    static const io::ScratchFolder folder(std::filesystem::temp_directory_path());
    const std::filesystem::path file = folder.path() / "surface";
    std::ofstream(file, std::ios::binary) << std::string(bytes, bytes + size);
    try {
        if (io::read_closed_surface(file).empty()) std::abort();
    } catch (const InputError&) {
    }
    return 0;
}
