// An Archive over records that are spread over the ranks.
#pragma once

#include "modelling/archive.hpp"
#include "parallel/distributed_records.hpp"

namespace ejecta {

/// Saves a model to distributed records. What every rank has alike is taken from the root.
class DistributedWriter final : public Archive {
public:
    enum class Arrays { kLeftInPlace, kCopied };

    DistributedWriter(parallel::DistributedRecords& records, Arrays arrays)
        : records_(records), arrays_(arrays) {}

    [[nodiscard]] bool restoring() const override { return false; }
    [[nodiscard]] std::size_t stored_bytes(const std::string& /*name*/) const override { return 0; }

private:
    void transfer(const std::string& name, const Slice& bytes, const CopyPiece& copy,
                  Memory memory) override;

    parallel::DistributedRecords& records_;
    Arrays arrays_;
};

class DistributedReader final : public Archive {
public:
    explicit DistributedReader(parallel::DistributedRecords& records) : records_(records) {}

    [[nodiscard]] bool restoring() const override { return true; }
    [[nodiscard]] bool lacks(const std::string& name) const override { return !records_.has(name); }
    [[nodiscard]] std::size_t stored_bytes(const std::string& name) const override {
        return records_.bytes(name);
    }

private:
    void transfer(const std::string& name, const Slice& bytes, const CopyPiece& copy,
                  Memory /*memory*/) override {
        records_.redistribute(name, bytes, copy);
    }

    parallel::DistributedRecords& records_;
};

}  // namespace ejecta
