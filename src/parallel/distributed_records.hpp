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
class Shelf {
public:
    using Sections = std::array<std::size_t, 2>;
    using CopyPiece = io::CopyPiece;

    /// In `stock`, all ranks must `put` the same names in the same order.
    Shelf(Team& team, const std::function<void(Shelf&)>& stock);

    /// `fill` gives this rank's bytes when they are wanted.
    void put(const std::string& name, const Sections& sections, CopyPiece fill);
    /// The same, but it copies them now.
    void put_copy(const std::string& name, const Sections& sections, const CopyPiece& fill);

    [[nodiscard]] Team& team() const { return *team_; }
    [[nodiscard]] std::vector<std::string> names() const;
    [[nodiscard]] std::size_t bytes(const std::string& name) const;

    /// The leader calls `use`, in which it may `read`. The others serve it until it has finished.
    void lend(const std::function<void()>& use);
    [[nodiscard]] CopyPiece reader(const std::string& name);

    /// Gives each rank the stretches that it asks for. All must call it.
    void deal(const std::string& name, const Portion& bytes, const CopyPiece& empty);

private:
    struct Record {
        std::string name;
        std::vector<Sections> sections;  ///< by rank
        CopyPiece fill;
    };
    /// Bytes of one rank's that lie within a stretch of the record.
    struct Overlap {
        int rank;
        std::size_t in_own;
        std::size_t in_stretch;
        std::size_t size;
    };
    struct Request {
        std::size_t record = 0;
        std::size_t at = 0;
        std::size_t size = 0;  ///< zero when the leader has finished
    };

    [[nodiscard]] static std::vector<Overlap> overlaps(const Record& record,
                                                       Portion::Stretch wanted);
    void read(std::size_t record, std::byte* piece, Portion::Stretch wanted);
    void serve();
    void release();

    Team* team_;
    std::vector<Record> records_;
    std::map<std::string, std::size_t> numbers_;
};

}  // namespace ejecta::parallel
