#include <cstdint>
#include <cstdlib>

#include "ejecta/error.hpp"
#include "io/table.hpp"
#include "io/text.hpp"

/// Any bytes are either refused with an InputError, or give columns of one length.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
    using namespace ejecta;
    try {
        const io::Table table = io::Table::from_csv_text(
            io::decode({bytes, bytes + size}, "table"), "table",
            {{"density", "kg/m³"}, {"pressure", "Pa", {"p"}}, {"r", "m"}, {"mass", "kg", {}, 1}});
        for (const std::string& name : table.names()) {
            for (std::size_t row = 0; row < table.rows(); ++row)
                static_cast<void>(table.text(name, row));
        }
        for (const std::string& name : table.names()) {
            if (table.numbers(name).size() != table.rows()) std::abort();
        }
    } catch (const InputError&) {
    }
    return 0;
}
