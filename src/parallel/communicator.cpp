#include "parallel/communicator.hpp"

#include <cstring>

namespace ejecta::parallel {
namespace {

class SingleProcess final : public Communicator {
public:
    explicit SingleProcess(int planned_size = 1) : Communicator({.size = planned_size}) {}

    void exchange(const Exchange& traffic) override {
        for (std::size_t n = 0; n < traffic.out.size(); ++n)
            gather_bytes(traffic.out[n].data, traffic.out[n].bytes, traffic.in.at(n).data);
    }

private:
    void gather_bytes(const void* own, std::size_t bytes, void* all) override {
        if (bytes > 0) std::memcpy(all, own, bytes);
    }
};

}  // namespace

Communicator& single_process() {
    thread_local SingleProcess communicator;
    return communicator;
}

std::unique_ptr<Communicator> planned_ranks(int count) {
    return std::make_unique<SingleProcess>(count);
}

}  // namespace ejecta::parallel
