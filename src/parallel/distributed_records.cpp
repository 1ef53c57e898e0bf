#include "parallel/distributed_records.hpp"

#include <cstring>
#include <deque>
#include <utility>

namespace ejecta::parallel {

Shelf::Shelf(Team& team, const std::function<void(Shelf&)>& stock) : team_(&team) {
    try {
        stock(*this);
    } catch (...) {
        if (team.leads()) team.raise_alarm(std::current_exception());
        throw;
    }
    std::vector<Sections> own;
    own.reserve(records_.size());
    for (Record& record : records_) own.push_back(std::exchange(record.sections, {}).front());
    const std::vector<Sections> all = team.gather_equal(own);
    for (std::size_t n = 0; n < all.size(); ++n)
        records_[n % own.size()].sections.push_back(all[n]);
}

void Shelf::put(const std::string& name, const Sections& sections, CopyPiece fill) {
    numbers_[name] = records_.size();
    records_.push_back({name, {sections}, std::move(fill)});
}

void Shelf::put_copy(const std::string& name, const Sections& sections, const CopyPiece& fill) {
    std::vector<std::byte> copy(sections[0] + sections[1]);
    if (!copy.empty()) fill(copy.data(), 0, copy.size());
    put(name, sections,
        [own = std::move(copy)](std::byte* piece, std::size_t at, std::size_t size) {
            std::memcpy(piece, own.data() + at, size);
        });
}

std::vector<std::string> Shelf::names() const {
    std::vector<std::string> all;
    all.reserve(records_.size());
    for (const Record& record : records_) all.push_back(record.name);
    return all;
}

std::size_t Shelf::bytes(const std::string& name) const {
    std::size_t total = 0;
    for (const Sections& own : records_[numbers_.at(name)].sections) total += own[0] + own[1];
    return total;
}

std::vector<Shelf::Overlap> Shelf::overlaps(const Record& record, Portion::Stretch wanted) {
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

void Shelf::lend(const std::function<void()>& use) {
    if (!team_->leads()) {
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

Shelf::CopyPiece Shelf::reader(const std::string& name) {
    return [this, record = numbers_.at(name)](std::byte* piece, std::size_t at, std::size_t size) {
        read(record, piece, {at, size});
    };
}

void Shelf::read(std::size_t record, std::byte* piece, Portion::Stretch wanted) {
    for (const Overlap& part : overlaps(records_[record], wanted)) {
        if (part.rank == team_->rank()) {
            records_[record].fill(piece + part.in_stretch, part.in_own, part.size);
            continue;
        }
        Request request{record, part.in_own, part.size};
        team_->trade({{{part.rank, &request, sizeof request}},
                      {{part.rank, piece + part.in_stretch, part.size}}});
    }
}

void Shelf::serve() {
    for (std::vector<std::byte> piece;;) {
        Request request;
        team_->trade({{}, {{0, &request, sizeof request}}});
        if (request.size == 0) return;
        piece.resize(request.size);
        records_[request.record].fill(piece.data(), request.at, request.size);
        team_->trade({{{0, piece.data(), piece.size()}}, {}});
    }
}

void Shelf::release() {
    Request finished;
    Mail mail;
    for (int peer = 1; peer < team_->size(); ++peer)
        mail.out.push_back({peer, &finished, sizeof finished});
    team_->trade(mail);
}

void Shelf::deal(const std::string& name, const Portion& bytes, const CopyPiece& empty) {
    const Record& record = records_[numbers_.at(name)];
    const auto wishes = team_->gather_lists(bytes.stretches);
    std::vector<std::byte> dealt(bytes.count());
    std::deque<std::vector<std::byte>> given;
    Mail mail;
    for (int peer = 0; peer < team_->size(); ++peer) {
        std::size_t done = 0;
        for (const Portion::Stretch& wanted : wishes[peer]) {
            for (const Overlap& part : overlaps(record, wanted)) {
                const bool takes = peer == team_->rank();
                const bool gives = part.rank == team_->rank();
                if (!takes && !gives) continue;
                std::byte* place =
                    takes ? &dealt[done + part.in_stretch] : given.emplace_back(part.size).data();
                if (gives) record.fill(place, part.in_own, part.size);
                if (!takes) mail.out.push_back({peer, place, part.size});
                if (!gives) mail.in.push_back({part.rank, place, part.size});
            }
            done += wanted.count;
        }
    }
    team_->trade(mail);
    if (!dealt.empty()) empty(dealt.data(), 0, dealt.size());
}

}  // namespace ejecta::parallel
