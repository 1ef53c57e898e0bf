#include "parallel/distributed_records.hpp"

#include <cstring>
#include <deque>
#include <utility>

namespace ejecta::parallel {

DistributedRecords::DistributedRecords(Communicator& communicator,
                                       const std::function<void(DistributedRecords&)>& fill_in)
    : communicator_(&communicator) {
    try {
        fill_in(*this);
    } catch (...) {
        if (communicator.is_root()) communicator.report_error(std::current_exception());
        throw;
    }
    std::vector<Sections> own;
    own.reserve(records_.size());
    for (Record& record : records_) own.push_back(std::exchange(record.sections, {}).front());
    const std::vector<Sections> all = communicator.gather_equal(own);
    for (std::size_t n = 0; n < all.size(); ++n)
        records_[n % own.size()].sections.push_back(all[n]);
}

void DistributedRecords::put(const std::string& name, const Sections& sections, CopyPiece fill) {
    numbers_[name] = records_.size();
    records_.push_back({name, {sections}, std::move(fill)});
}

void DistributedRecords::put_copy(const std::string& name, const Sections& sections,
                                  const CopyPiece& fill) {
    std::vector<std::byte> copy(sections[0] + sections[1]);
    if (!copy.empty()) fill(copy.data(), 0, copy.size());
    put(name, sections,
        [own = std::move(copy)](std::byte* piece, std::size_t at, std::size_t size) {
            std::memcpy(piece, own.data() + at, size);
        });
}

std::vector<std::string> DistributedRecords::names() const {
    std::vector<std::string> all;
    all.reserve(records_.size());
    for (const Record& record : records_) all.push_back(record.name);
    return all;
}

std::size_t DistributedRecords::bytes(const std::string& name) const {
    std::size_t total = 0;
    for (const Sections& own : records_[numbers_.at(name)].sections) total += own[0] + own[1];
    return total;
}

std::vector<DistributedRecords::Overlap> DistributedRecords::overlaps(const Record& record,
                                                                      Slice::Range wanted) {
    std::vector<Overlap> found;
    std::size_t begin = 0;
    for (std::size_t section = 0; section < 2; ++section) {
        int rank = 0;
        for (const Sections& own : record.sections) {
            const std::size_t first = std::max(begin, wanted.first);
            const std::size_t end = std::min(begin + own[section], wanted.first + wanted.count);
            if (first < end)
                found.push_back(
                    {rank, section * own[0] + first - begin, first - wanted.first, end - first});
            begin += own[section];
            ++rank;
        }
    }
    return found;
}

void DistributedRecords::read_on_root(const std::function<void()>& use) {
    if (!communicator_->is_root()) {
        serve();
        return;
    }
    try {
        use();
    } catch (...) {
        release();
        throw;
    }
    release();
}

DistributedRecords::CopyPiece DistributedRecords::reader(const std::string& name) {
    return [this, record = numbers_.at(name)](std::byte* piece, std::size_t at, std::size_t size) {
        read(record, piece, {at, size});
    };
}

void DistributedRecords::read(std::size_t record, std::byte* piece, Slice::Range wanted) {
    for (const Overlap& part : overlaps(records_[record], wanted)) {
        if (part.rank == communicator_->rank()) {
            records_[record].fill(piece + part.in_range, part.in_own, part.size);
            continue;
        }
        Request request{record, part.in_own, part.size};
        communicator_->exchange({{{part.rank, &request, sizeof request}},
                                 {{part.rank, piece + part.in_range, part.size}}});
    }
}

void DistributedRecords::serve() {
    for (std::vector<std::byte> piece;;) {
        Request request;
        communicator_->exchange({{}, {{0, &request, sizeof request}}});
        if (request.size == 0) return;
        piece.resize(request.size);
        records_[request.record].fill(piece.data(), request.at, request.size);
        communicator_->exchange({{{0, piece.data(), piece.size()}}, {}});
    }
}

void DistributedRecords::release() {
    Request finished;
    Exchange traffic;
    for (int peer = 1; peer < communicator_->size(); ++peer)
        traffic.out.push_back({peer, &finished, sizeof finished});
    communicator_->exchange(traffic);
}

void DistributedRecords::redistribute(const std::string& name, const Slice& bytes,
                                      const CopyPiece& empty) {
    const Record& record = records_[numbers_.at(name)];
    const auto requests = communicator_->gather_lists(bytes.ranges);
    std::vector<std::byte> received(bytes.count());
    std::deque<std::vector<std::byte>> given;
    Exchange traffic;
    for (int peer = 0; peer < communicator_->size(); ++peer) {
        std::size_t done = 0;
        for (const Slice::Range& wanted : requests[peer]) {
            for (const Overlap& part : overlaps(record, wanted)) {
                const bool takes = peer == communicator_->rank();
                const bool gives = part.rank == communicator_->rank();
                if (!takes && !gives) continue;
                std::byte* place =
                    takes ? &received[done + part.in_range] : given.emplace_back(part.size).data();
                if (gives) record.fill(place, part.in_own, part.size);
                if (!takes) traffic.out.push_back({peer, place, part.size});
                if (!gives) traffic.in.push_back({part.rank, place, part.size});
            }
            done += wanted.count;
        }
    }
    communicator_->exchange(traffic);
    if (!received.empty()) empty(received.data(), 0, received.size());
}

}  // namespace ejecta::parallel
