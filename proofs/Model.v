(** The model. Whatever `spinref solve --exact --format coq` writes is a statement about this page.

    [E] holds bonds and fields, [R] probabilities. The theorems hold for any two commutative rings;
    the program's values are about the last section, where they are the integers and the rationals. *)

From Spinref Require Export Arithmetic.

Inductive spin := up | down.
Definition spins := [up; down].
Definition flip s := match s with up => down | down => up end.
Definition sign {R : numbers} s : R := match s with up => 1 | down => - (1) end.

Notation configuration := (list spin).
Notation "c @ i" := (nth i c up) (at level 9, i at level 9).

(** A history lists its configurations from the latest back to time 0. *)
Fixpoint at_time (history : list configuration) (t : nat) : configuration :=
  match history with [] => [] | c :: past => if t =? length past then c else at_time past t end.

(** Site [i] is read at time [t], and site [j] is read or perturbed at time [s]. *)
Inductive observable := m (i t : nat) | C (i j t s : nat) | TG (i j t s : nat).

Section Dynamics.
  Context {E R : numbers} (W : spin -> E -> R) (N : nat).
  Context (field : configuration -> nat -> E) (start : configuration -> R).

  (** All spins update at once. *)
  Definition transition (c c' : configuration) : R := \prod_(i <- below N) W c'@i (field c i).

  Fixpoint probability (history : list configuration) : R :=
    match history with
    | [] => 1
    | c' :: past => match past with [] => start c' | c :: _ => transition c c' end * probability past
    end.

  Definition expect (t : nat) (f : list configuration -> R) : R :=
    \sum_(history <- tuples (tuples spins N) (S t)) probability history * f history.

  Definition value (o : observable) : R :=
    match o with
    | m i t => expect t (fun h => sign (at_time h t)@i)
    | C i j t s => expect t (fun h => sign (at_time h s)@j * sign (at_time h t)@i)
    | TG i j t s => expect t (fun h => let next := (at_time h (S s))@j in
        sign next * (2 * W (flip next) (field (at_time h s) j)) * sign (at_time h t)@i)
    end.

  (** Peretto's weight, up to a constant factor, where [X h] is exp (-2 beta h). *)
  Definition peretto (X : E -> R) (c : configuration) : R :=
    \prod_(i <- below N)
      (match c@i with up => 1 | down => X (field (repeat up N) i) end * (1 + X (field c i))).
End Dynamics.

(** On a ring, bond [i] joins site [i] to its left neighbour. An open chain has bond 0 equal to 0. *)
Definition left_of (N i : nat) : nat := match i with O => pred N | S j => j end.
Definition right_of (N i : nat) : nat := if S i =? N then O else S i.

Definition ring_field {E : numbers} N (J theta : list E) (c : configuration) (i : nat) : E :=
  nth i J 0 * sign c@(left_of N i) + nth (right_of N i) J 0 * sign c@(right_of N i) + nth i theta 0.

(** The disorder lists each bond J with P(J), and each field theta with P(theta | J). *)
Record bond_class (E R : numbers) := Bond { bond : E; bond_weight : R; given_bond : list (E * R) }.
Arguments Bond {E R}. Arguments bond {E R}. Arguments bond_weight {E R}. Arguments given_bond {E R}.

Definition average {E R} (disorder : list (bond_class E R)) N (f : list E -> list E -> R) : R :=
  \sum_(bonds <- tuples disorder N) \sum_(fields <- choices (map given_bond bonds))
    product bonds bond_weight * product fields snd * f (map bond bonds) (map fst fields).

(** Over the rationals, bonds and fields are integers in a unit u, and x is exp (-2 beta u). *)
Section Rational.
  Variable x : Qc.

  Definition power (k : Z) : Qc := Q2Qc (Qpower x k).

  (** 1 / (1 + x^(s h)), written so that x = 0 is T = 0. *)
  Definition heat_bath (s : spin) (h : Z) : Qc :=
    let y := power (Z.abs h) in
    Qcdiv (if (0 <=? (sign s * h)%num)%Z then 1 else y) (1 + y)%num.

  (** As x goes to 0, only the lowest power of x in Peretto's weight is left. *)
  Definition power_of_x N (field : configuration -> nat -> Z) c : Z :=
    \sum_(i <- below N) (match c@i with up => 0 | down => field (repeat up N) i end + Z.min 0 (field c i)).

  Definition ground_weight N field : configuration -> Qc :=
    let lowest :=
      fold_right Z.min (power_of_x N field (repeat up N)) (map (power_of_x N field) (tuples spins N)) in
    fun c => if (power_of_x N field c =? lowest)%Z
             then \prod_(i <- below N) (if (field c i =? 0)%Z then 2 else 1) else 0.

  Inductive initial_state := independent (m0 : list Qc) | equilibrium | ground_state.

  Definition biased (m0 : Qc) (s : spin) : Qc := Qcdiv (1 + sign s * m0)%num 2%num.

  Definition normalise N (weight : configuration -> Qc) : configuration -> Qc :=
    let total := sum (tuples spins N) weight in fun c => Qcdiv (weight c) total.

  Definition initial (state : initial_state) N (field : configuration -> nat -> Z) :=
    match state with
    | independent m0 => fun c => \prod_(i <- below N) biased (nth i m0 0) c@i
    | equilibrium => normalise N (peretto N field power)
    | ground_state => normalise N (ground_weight N field)
    end.

  Definition sample N state (J theta : list Z) : observable -> Qc :=
    value heat_bath N (ring_field N J theta) (initial state N (ring_field N J theta)).

  Definition ring_average N state disorder (o : observable) : Qc :=
    average disorder N (fun J theta => sample N state J theta o).

  Definition open_average N state disorder (o : observable) : Qc :=
    average disorder N (fun J theta => sample N state (0 :: tl J) theta o).

  (** The program's output is a list of claims, each that an observable equals a fraction. *)
  Record claim := Equals { subject : observable; fraction : Q }.

  Definition holds_in (model : observable -> Qc) (c : claim) : Prop :=
    model (subject c) = Q2Qc (fraction c).

  (** The infinite chain has the values that every long enough ring has. *)
  Definition holds_in_infinite_chain m0 disorder (c : claim) : Prop :=
    exists least, forall N, least <= N -> holds_in (ring_average N (independent (repeat m0 N)) disorder) c.
End Rational.
