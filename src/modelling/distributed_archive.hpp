// An Archive over records that are spread over the ranks.
#pragma once

#include "modelling/archive.hpp"
#include "parallel/distributed_records.hpp"

namespace ejecta {

/// Saves a model to a shelf. What every rank has alike is taken from the leader.
class Shelving final : public Archive {
public:
    enum class Arrays { kLeftInPlace, kCopied };

    Shelving(parallel::Shelf& shelf, Arrays arrays) : shelf_(shelf), arrays_(arrays) {}

    [[nodiscard]] bool restoring() const override { return false; }
    [[nodiscard]] std::size_t stored_bytes(const std::string& /*name*/) const override { return 0; }

private:
    void transfer(const std::string& name, const Portion& bytes, const CopyPiece& copy,
                  Memory memory) override;

    parallel::Shelf& shelf_;
    Arrays arrays_;
};

class Unshelving final : public Archive {
public:
    explicit Unshelving(parallel::Shelf& shelf) : shelf_(shelf) {}

    [[nodiscard]] bool restoring() const override { return true; }
    [[nodiscard]] std::size_t stored_bytes(const std::string& name) const override {
        return shelf_.bytes(name);
    }

private:
    void transfer(const std::string& name, const Portion& bytes, const CopyPiece& copy,
                  Memory /*memory*/) override {
        shelf_.deal(name, bytes, copy);
    }

    parallel::Shelf& shelf_;
};

}  // namespace ejecta
