open Harness

type queue = { front : int list; back : int list }

let push q x = { q with back = x :: q.back }

let rec pop = function
  | { front = x :: front; back } -> (x, { front; back })
  | { front = []; back = [] } as q -> (0, q)
  | { front = []; back } -> pop { front = List.rev back; back = [] }

let rec rotate q steps sum =
  if steps = 0 then sum
  else
    let x, q = pop q in
    rotate (push q (x + 1)) (steps - 1) (mix sum x)

let () = time (fun n -> rotate { front = randoms n 42; back = [] } (2000 * n) 0)
