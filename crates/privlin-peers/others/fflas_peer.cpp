// FFLAS-FFPACK as a peer, for one block. `benches/peers/peer.rs` describes what it reads and writes.

#include <fflas-ffpack/fflas-ffpack-config.h>
#include <fflas-ffpack/fflas/fflas.h>
#include <givaro/modular-balanced.h>
#include <givaro/modular-integer.h>

#include <ctime>
#include <iostream>
#include <vector>

namespace {

struct Header {
  uint64_t size, blocks, rows, terms, cols;
};

Givaro::Integer read_number(size_t size) {
  std::vector<char> bytes(size);
  std::cin.read(bytes.data(), static_cast<std::streamsize>(size));
  Givaro::Integer number;
  mpz_import(number.get_mpz(), size, -1, 1, 0, 0, bytes.data());
  return number;
}

template <class Field> void serve(const Header &header, const Givaro::Integer &modulus) {
  const Field field(modulus);
  const auto read = [&](size_t count) {
    std::vector<typename Field::Element> elements(count);
    for (auto &element : elements) field.init(element, read_number(header.size));
    return elements;
  };
  const auto weights = read(header.rows * header.terms);
  const auto gathered = read(header.terms * header.cols);
  auto answer = read(header.rows * header.cols);
  const auto multiply_add = [&] {
    FFLAS::fgemm(field, FFLAS::FflasNoTrans, FFLAS::FflasNoTrans, header.rows, header.cols, header.terms, field.one,
                 weights.data(), header.terms, gathered.data(), header.cols, field.one, answer.data(), header.cols);
  };

  multiply_add();
  for (const auto &element : answer) {
    const Givaro::Integer number = (Givaro::Integer(element) + modulus) % modulus;
    std::vector<char> bytes(header.size);
    mpz_export(bytes.data(), nullptr, -1, 1, 0, 0, number.get_mpz_const());
    std::cout.write(bytes.data(), static_cast<std::streamsize>(header.size));
  }
  while (std::cout.flush() && std::cin.get() != EOF) {
    const auto start = std::clock();
    multiply_add();
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    std::cout.write(reinterpret_cast<const char *>(&seconds), sizeof seconds);
  }
}

} // namespace

int main() {
  Header header{};
  std::cin.read(reinterpret_cast<char *>(&header), sizeof header);
  const Givaro::Integer modulus = read_number(header.size);
  if (header.size == 4) {
    serve<Givaro::ModularBalanced<int64_t>>(header, modulus);
  } else {
    serve<Givaro::Modular<Givaro::Integer>>(header, modulus);
  }
}
