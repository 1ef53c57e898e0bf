#include <cstdint>
#include <cstdlib>

#include "ejecta/error.hpp"
#include "io/text.hpp"
#include "materials/table_inversion.hpp"

/// Any bytes are either refused with an InputError, or give a whole grid of states.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
    using namespace ejecta;
    try {
        const auto read = parse_thermal_table(io::decode({bytes, bytes + size}, "table"), "table");
        if (!read) return 0;
        const EnergyTable table = invert(*read, {}, "table");
        if (table.flow_work.size() != table.densities.size() * table.energies.size()) std::abort();
    } catch (const InputError&) {
    }
    return 0;
}
