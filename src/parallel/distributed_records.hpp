// Long records of bytes that are spread over the ranks, and are never put together in memory.
#pragma once

#include <array>
#include <functional>
#include <map>

#include "io/record_file.hpp"
#include "parallel/communicator.hpp"
#include "parallel/slice.hpp"

namespace ejecta::parallel {

/// A record is every rank's first section, in the order of the ranks, and then every rank's second.
class DistributedRecords {
public:
    using Sections = std::array<std::size_t, 2>;
    using CopyPiece = io::CopyPiece;

    /// In `fill_in`, all ranks must `put` the same names in the same order.
    DistributedRecords(Communicator& communicator,
                       const std::function<void(DistributedRecords&)>& fill_in);

    /// `fill` gives this rank's bytes when they are wanted.
    void put(const std::string& name, const Sections& sections, CopyPiece fill);
    /// The same, but it copies them now.
    void put_copy(const std::string& name, const Sections& sections, const CopyPiece& fill);

    [[nodiscard]] Communicator& communicator() const { return *communicator_; }
    [[nodiscard]] std::vector<std::string> names() const;
    [[nodiscard]] bool has(const std::string& name) const { return numbers_.contains(name); }
    [[nodiscard]] std::size_t bytes(const std::string& name) const;

    /// The root calls `use`, in which it may `read`. The others serve it until it has finished.
    void read_on_root(const std::function<void()>& use);
    [[nodiscard]] CopyPiece reader(const std::string& name);

    /// Gives each rank the ranges that it asks for. All must call it.
    void redistribute(const std::string& name, const Slice& bytes, const CopyPiece& empty);

private:
    struct Record {
        std::string name;
        std::vector<Sections> sections;  ///< by rank
        CopyPiece fill;
    };
    /// Bytes of one rank's that lie within a range of the record.
    struct Overlap {
        int rank;
        std::size_t in_own;
        std::size_t in_range;
        std::size_t size;
    };
    struct Request {
        std::size_t record = 0;
        std::size_t at = 0;
        std::size_t size = 0;  ///< zero when the root has finished
    };

    [[nodiscard]] static std::vector<Overlap> overlaps(const Record& record, Slice::Range wanted);
    void read(std::size_t record, std::byte* piece, Slice::Range wanted);
    void serve();
    void release();

    Communicator* communicator_;
    std::vector<Record> records_;
    std::map<std::string, std::size_t> numbers_;
};

}  // namespace ejecta::parallel
