#include "modelling/distributed_archive.hpp"

namespace ejecta {

void DistributedWriter::transfer(const std::string& name, const Slice& bytes, const CopyPiece& copy,
                                 Memory memory) {
    parallel::DistributedRecords::Sections sections{};
    if (bytes.is_part || records_.communicator().is_root()) {
        for (std::size_t n = 0; n < bytes.ranges.size(); ++n)
            sections.at(n) = bytes.ranges[n].count;
    }
    if (memory == Memory::kLasting && arrays_ == Arrays::kLeftInPlace) {
        records_.put(name, sections, copy);
    } else {
        records_.put_copy(name, sections, copy);
    }
}

}  // namespace ejecta
