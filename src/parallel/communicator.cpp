#include "parallel/communicator.hpp"

#include <cstring>

namespace ejecta::parallel {
namespace {

class OneProcess final : public Team {
public:
    OneProcess() : Team({}) {}

    void trade(const Mail& mail) override {
        for (std::size_t n = 0; n < mail.out.size(); ++n)
            gather_bytes(mail.out[n].data, mail.out[n].bytes, mail.in.at(n).data);
    }

private:
    void gather_bytes(const void* own, std::size_t bytes, void* all) override {
        if (bytes > 0) std::memcpy(all, own, bytes);
    }
};

}  // namespace

Team& alone() {
    thread_local OneProcess team;
    return team;
}

}  // namespace ejecta::parallel
