#include "modelling/distributed_archive.hpp"

namespace ejecta {

void Shelving::transfer(const std::string& name, const Portion& bytes, const CopyPiece& copy,
                        Memory memory) {
    parallel::Shelf::Sections sections{};
    if (bytes.is_part || shelf_.team().leads()) {
        for (std::size_t n = 0; n < bytes.stretches.size(); ++n)
            sections.at(n) = bytes.stretches[n].count;
    }
    if (memory == Memory::kLasting && arrays_ == Arrays::kLeftInPlace) {
        shelf_.put(name, sections, copy);
    } else {
        shelf_.put_copy(name, sections, copy);
    }
}

}  // namespace ejecta
