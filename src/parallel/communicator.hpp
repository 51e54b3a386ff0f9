#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace seisdecon {

/// The ranks that work together: all of MPI's, or this process alone, which then needs no MPI.
/// Every method but the first four is collective.
class Communicator {
 public:
  /// This process alone.
  Communicator() = default;
  /// All ranks that the launcher started; alone if there was no launcher. Starts MPI on first use.
  static Communicator world();

  std::size_t rank() const { return rank_; }
  std::size_t size() const { return size_; }
  bool is_master() const { return rank_ == 0; }
  bool uses_mpi() const { return uses_mpi_; }

  /// Runs `work`, which must not communicate. If it throws anywhere, every rank throws the lowest
  /// failing rank's error, so that all take the same path and one message is printed.
  void agree(const std::function<void()>& work) const;
  /// As agree, but only the master does the work.
  void on_master(const std::function<void()>& work) const;

  void barrier() const;
  /// Replaces `bytes` with those of rank `root`.
  void broadcast(std::string& bytes, std::size_t root = 0) const;
  /// Every rank's bytes, by rank, on the master; empty elsewhere.
  std::vector<std::string> gather(const std::string& bytes) const;
  /// Every rank's bytes, by rank, on all ranks.
  std::vector<std::string> all_gather(const std::string& bytes) const;

  /// Hands parts[r] of the master to rank r.
  std::string scatter(const std::vector<std::string>& parts) const;

  /// Element-wise over the ranks, in place.
  void sum(std::span<std::int64_t> values) const;
  void maximum(std::span<double> values) const;

 private:
  std::size_t rank_ = 0;
  std::size_t size_ = 1;
  bool uses_mpi_ = false;
};

}  // namespace seisdecon
