(** The values of a finite sample by the master equation, in about 4^N products for each step. *)

From Spinref Require Export Quick Average.

(** The expectation of [g] under independent spins. *)
Fixpoint nested_sum (weights : list (spin -> quick)) (g : configuration -> quick) : quick :=
  match weights with
  | [] => g []
  | w :: rest =>
      w up * nested_sum rest (fun c => g (up :: c)) + w down * nested_sum rest (fun c => g (down :: c))
  end.

Section Steps.
  Context (N : nat) (w : configuration -> nat -> spin -> quick).

  Definition quick_flow (p : configuration -> quick) (c c' : configuration) : quick :=
    let weights := w c in \prod_(i <- below N) weights i c'@i * p c.

  Definition quick_forward p := store N (fun c' => \sum_(c <- configurations N) quick_flow p c c').

  Definition quick_backward g := store N (fun c => nested_sum (map (w c) (below N)) g).

  (** A step forward with a kick to site [j]. *)
  Definition quick_kicked p : configuration -> nat -> quick :=
    store N (fun c' =>
      let flow := store N (fun c => quick_flow p c c') in
      store_below N (fun j => \sum_(c <- configurations N) sign c'@j * (2 * w c j (flip c'@j)) * flow c)).

  (** Tables are made for [times] steps and [kicks] kicks. *)
  Definition quick_value (start : configuration -> quick) (times kicks : nat) : observable -> quick :=
    let p := store_orbit times quick_forward start in
    let later := store_below N (fun i => store_orbit times quick_backward (fun c => sign c@i)) in
    let kicked := store_below kicks (fun s => quick_kicked (p s)) in
    fun o => match o with
      | m i t => \sum_(c <- configurations N) p t c * sign c@i
      | C i j t s => \sum_(c <- configurations N) p s c * (sign c@j * later i (t - s)%nat c)
      | TG i j t s => \sum_(c <- configurations N) kicked s c j * later i (t - S s)%nat c
      end.
End Steps.

Section Correctness.
  Context (W : spin -> integers -> rationals) (N : nat).
  Context (field : configuration -> nat -> integers) (w : configuration -> nat -> spin -> quick).
  Hypothesis Hw : forall c i s, reduce (w c i s) = W s (field c i).

  Lemma nested_sum_correct n (f : nat -> spin -> quick) g :
    reduce (nested_sum (map f (below n)) g)
    = \sum_(c <- configurations n) \prod_(i <- below n) reduce (f i c@i) * reduce (g c).
  Proof.
    revert f g. induction n as [|n IH]; intros f g;
      [cbn [below seq map nested_sum configurations tuples sum product]; ring|].
    unfold configurations. rewrite sum_tuples_succ. setoid_rewrite product_first.
    rewrite below_succ. cbn [map nested_sum].
    rewrite map_map, reduce_add, !reduce_mul, !IH, !mul_sum, <- sum_add.
    apply sum_ext. intros c _. cbn [sum spins nth]. ring.
  Qed.

  Lemma flow_correct p c c' : reduce (quick_flow N w p c c') = transition W N field c c' * reduce (p c).
  Proof. unfold quick_flow. rewrite reduce_mul, reduce_product. now setoid_rewrite Hw. Qed.

  Lemma later_correct i k c :
    reduce (Nat.iter k (quick_backward N w) (fun c => sign c@i) c) = later_spin W N field i k c.
  Proof.
    revert c. induction k as [|k IH]; intros c; [apply reduce_sign|]. simpl Nat.iter.
    unfold quick_backward at 1. rewrite store_correct, nested_sum_correct.
    apply sum_ext. intros c' _. rewrite IH. now setoid_rewrite Hw.
  Qed.

  Context (start : configuration -> rationals) (p : configuration -> quick).
  Hypothesis Hp : forall c, reduce (p c) = start c.

  Lemma distribution_correct t c :
    reduce (Nat.iter t (quick_forward N w) p c) = distribution W N field start t c.
  Proof.
    revert c. induction t as [|t IH]; intros c'; [apply Hp|]. simpl Nat.iter.
    unfold quick_forward at 1. rewrite store_correct, reduce_sum.
    apply sum_ext. intros c _. now rewrite flow_correct, IH.
  Qed.

  Theorem quick_value_correct times kicks o : well_formed N o = true ->
    reduce (quick_value N w p times kicks o) = value W N field start o.
  Proof.
    intros Ho%well_formed_spec. destruct o as [i t|i j t s|i j t s]; unfold quick_value; rewrite reduce_sum.
    - rewrite (m_by_master W N field start). apply sum_ext. intros c _.
      now rewrite store_orbit_correct, reduce_mul, distribution_correct, reduce_sign.
    - rewrite (C_by_master W N field start i j t s (proj2 Ho)). apply sum_ext. intros c _.
      rewrite store_below_correct, !store_orbit_correct, !reduce_mul.
      now rewrite distribution_correct, reduce_sign, later_correct.
    - rewrite (TG_by_master W N field start i j t s (proj2 Ho)). unfold backward.
      setoid_rewrite mul_sum. rewrite sum_swap. apply sum_ext. intros c' _.
      rewrite !store_below_correct, !store_orbit_correct, reduce_mul, later_correct. unfold quick_kicked.
      rewrite store_correct, store_below_correct, reduce_sum, sum_mul. apply sum_ext. intros c _.
      rewrite store_correct, !reduce_mul, flow_correct, distribution_correct, reduce_sign, reduce_two, Hw.
      unfold kick. ring.
  Qed.
End Correctness.

Section Samples.
  Context (x : Qc) (N : nat) (state : initial_state) (times kicks : nat).

  Definition sample_with (bath : nat -> spin -> Z -> quick) (J theta : list Z) : observable -> quick :=
    let field := ring_field N J theta in
    let start := store N (initial x state N field) in
    let d := common_denominator (map start (configurations N)) in
    let w := store N (fun c => store_below N (fun i => store_spin (fun s => bath i s (field c i)))) in
    quick_value N w (store N (fun c => over d (start c))) times kicks.

  Lemma sample_with_correct bath J theta o :
    (forall i s h, reduce (bath i s h) = heat_bath x s h) -> well_formed N o = true ->
    reduce (sample_with bath J theta o) = sample x N state J theta o.
  Proof.
    intros Hbath. apply quick_value_correct; intros.
    - now rewrite store_correct, store_below_correct, store_spin_correct.
    - now rewrite !store_correct, reduce_over.
  Qed.

  (** Each site has its own denominator, which keeps the numbers short. *)
  Definition quick_sample (J theta : list Z) : observable -> quick :=
    sample_with
      (store_below N (fun i => quick_bath x (map (fun c => ring_field N J theta c i) (configurations N))))
      J theta.

  Theorem quick_sample_correct J theta o : well_formed N o = true ->
    reduce (quick_sample J theta o) = sample x N state J theta o.
  Proof.
    intros Ho. unfold quick_sample. apply sample_with_correct; [|exact Ho].
    intros. rewrite store_below_correct. apply quick_bath_correct.
  Qed.

  (** From independent spins the draws share one denominator, so that their values add without a gcd.
      In equilibrium their normalisations differ anyway. [cut] may open the ring. *)
  Definition quick_average (cut : list Z -> list Z) disorder : observable -> quick :=
    let bath := quick_bath x (possible_fields disorder) in
    let draws :=
      flat_map (fun bonds => map (pair bonds) (choices (map given_bond bonds))) (tuples disorder N) in
    let weight draw := product (fst draw) bond_weight * product (snd draw) snd in
    let d := common_denominator (map weight draws) in
    let solve :=
      match state with independent _ => sample_with (fun _ => bath) | _ => quick_sample end in
    let solved := map (fun draw =>
      (over d (weight draw), solve (cut (map bond (fst draw))) (map fst (snd draw)))) draws in
    fun o => \sum_(draw <- solved) fst draw * snd draw o.

  Theorem quick_average_correct cut disorder o : well_formed N o = true ->
    reduce (quick_average cut disorder o)
    = average disorder N (fun J theta => sample x N state (cut J) theta o).
  Proof.
    intros Ho. unfold quick_average. rewrite reduce_sum, sum_map, sum_flat_map.
    apply sum_ext. intros bonds _. rewrite sum_map. apply sum_ext. intros fields _. cbn [fst snd].
    rewrite reduce_mul, reduce_over. apply f_equal.
    generalize state at 1. intros [m0| |]; [|exact (quick_sample_correct _ _ o Ho)..].
    exact (sample_with_correct _ _ _ o (fun _ => quick_bath_correct x _) Ho).
  Qed.
End Samples.
