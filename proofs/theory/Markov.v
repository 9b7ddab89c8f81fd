(** The sums over histories of the model, reduced to the master equation. *)

From Spinref Require Export Sums Model.

Definition configurations (N : nat) : list configuration := tuples spins N.

(** The sites exist and the times are in order. *)
Definition well_formed (N : nat) (o : observable) : bool :=
  match o with
  | m i t => i <? N
  | C i j t s => (i <? N) && (j <? N) && (s <=? t)
  | TG i j t s => (i <? N) && (j <? N) && (s <? t)
  end.

Lemma well_formed_spec N o : well_formed N o = true <->
  match o with
  | m i t => i < N
  | C i j t s => (i < N /\ j < N) /\ s <= t
  | TG i j t s => (i < N /\ j < N) /\ s < t
  end.
Proof. destruct o; simpl; now rewrite ?andb_true_iff, ?Nat.ltb_lt, ?Nat.leb_le. Qed.

Lemma at_time_past c past t : t < length past -> at_time (c :: past) t = at_time past t.
Proof. intros H. simpl. destruct (Nat.eqb_spec t (length past)); [lia|easy]. Qed.

Lemma at_time_now c past t : length past = t -> at_time (c :: past) t = c.
Proof. intros <-. simpl. now rewrite Nat.eqb_refl. Qed.

Section Markov.
  Context {E R : numbers} (W : spin -> E -> R) (N : nat).
  Context (field : configuration -> nat -> E) (start : configuration -> R).

  Notation transition := (transition W N field).
  Notation expect := (expect W N field start).
  Notation value := (value W N field start).

  (** The distribution one step later, and the expectation of [g] one step later. *)
  Definition forward (p : configuration -> R) c' := \sum_(c <- configurations N) transition c c' * p c.
  Definition backward (g : configuration -> R) c := \sum_(c' <- configurations N) transition c c' * g c'.

  Definition distribution t := Nat.iter t forward start.
  Definition later_spin i k := Nat.iter k backward (fun c => sign c@i).

  (** What a perturbation of the field on site [j] multiplies the step from [c] to [c'] by. *)
  Definition kick j (c c' : configuration) : R := sign c'@j * (2 * W (flip c'@j) (field c j)).

  Context {laws : is_ring R}.
  Add Ring R_ring : (@ring_laws R laws).

  Lemma expect_ext t f g : (forall h, length h = S t -> f h = g h) -> expect t f = expect t g.
  Proof. intros H. apply sum_ext. intros h Hh%tuples_length. now rewrite H. Qed.

  Lemma expect_succ t f :
    expect (S t) f = expect t (fun h => backward (fun c' => f (c' :: h)) (at_time h t)).
  Proof.
    unfold Model.expect. rewrite sum_tuples_succ. apply sum_ext. intros [|c past] [= Hpast]%tuples_length.
    rewrite at_time_now by exact Hpast. unfold backward. rewrite mul_sum. apply sum_ext. intros c' _.
    cbn [probability]. ring.
  Qed.

  Lemma expect_now t g :
    expect t (fun h => g (at_time h t)) = \sum_(c <- configurations N) distribution t c * g c.
  Proof.
    revert g. induction t as [|t IH]; intros g.
    - unfold Model.expect. rewrite sum_tuples_succ, sum_tuples_zero. apply sum_ext. intros c _. simpl. ring.
    - rewrite expect_succ, (expect_ext _ _ (fun h => backward g (at_time h t))), IH.
      + unfold backward. setoid_rewrite mul_sum. rewrite sum_swap. apply sum_ext. intros c' _.
        change (distribution (S t)) with (forward (distribution t)). unfold forward.
        rewrite sum_mul. apply sum_ext. intros c _. ring.
      + intros h Hh. apply sum_ext. intros c' _. now rewrite at_time_now.
  Qed.

  (** The Markov property: [f] looks at the times up to [s]. *)
  Lemma expect_later s k f g : (forall c h, s < length h -> f (c :: h) = f h) ->
    expect (k + s) (fun h => f h * g (at_time h (k + s)))
    = expect s (fun h => f h * Nat.iter k backward g (at_time h s)).
  Proof.
    intros Hf. revert g. induction k as [|k IH]; intros g; [easy|].
    rewrite iter_shift, <- IH. cbn [Nat.add]. rewrite expect_succ. apply expect_ext. intros h Hh.
    unfold backward. rewrite mul_sum. apply sum_ext. intros c' _. rewrite Hf, at_time_now by lia. ring.
  Qed.

  Theorem m_by_master i t : value (m i t) = \sum_(c <- configurations N) distribution t c * sign c@i.
  Proof. apply (expect_now t (fun c => sign c@i)). Qed.

  Theorem C_by_master i j t s : s <= t ->
    value (C i j t s)
    = \sum_(c <- configurations N) distribution s c * (sign c@j * later_spin i (t - s) c).
  Proof.
    intros Hs. rewrite <- expect_now. replace t with (t - s + s)%nat at 1 by lia.
    apply (expect_later s (t - s) (fun h => sign (at_time h s)@j) (fun c => sign c@i)).
    intros c h Hh. now rewrite at_time_past.
  Qed.

  Theorem TG_by_master i j t s : s < t ->
    value (TG i j t s)
    = \sum_(c <- configurations N)
        distribution s c * backward (fun c' => kick j c c' * later_spin i (t - S s) c') c.
  Proof.
    intros Hs. rewrite <- expect_now. replace t with (t - S s + S s)%nat at 1 by lia.
    etransitivity.
    - apply (expect_later (S s) (t - S s) (fun h => kick j (at_time h s) (at_time h (S s)))
               (fun c => sign c@i)).
      intros c h Hh. now rewrite !at_time_past by lia.
    - rewrite expect_succ. apply expect_ext. intros h Hh. apply sum_ext. intros c' _.
      now rewrite (at_time_past c' h s), at_time_now by lia.
  Qed.

  Hypothesis HW : forall h, \sum_(s <- spins) W s h = 1.

  Lemma transition_total c : sum (configurations N) (transition c) = 1.
  Proof.
    etransitivity; [apply (sum_tuples_product spins N up (fun i s => W s (field c i)))|].
    apply product_one. intros i _. apply HW.
  Qed.

  (** Theorem 1 for a whole sample. *)
  Theorem histories_sum_to_one t : sum (configurations N) start = 1 -> expect t (fun _ => 1) = 1.
  Proof.
    intros Hstart. induction t as [|t IH].
    - rewrite (expect_now 0 (fun _ => 1)), <- sum_mul. simpl. rewrite Hstart. ring.
    - rewrite expect_succ. etransitivity; [|exact IH]. apply expect_ext. intros h _.
      unfold backward. rewrite <- sum_mul, transition_total. ring.
  Qed.

  Lemma backward_one_spin j (g : spin -> R) c : j < N ->
    backward (fun c' => g c'@j) c = \sum_(s <- spins) W s (field c j) * g s.
  Proof.
    intros Hj. rewrite <- (product_at N j (fun i => \sum_(s <- spins) W s (field c i) * g s) Hj).
    transitivity (\prod_(i <- below N) (\sum_(s <- spins) W s (field c i) * if i =? j then g s else 1)).
    - rewrite <- (sum_tuples_product spins N up). apply sum_ext. intros c' _.
      now rewrite product_mul, (product_at N j (fun i => g c'@i)).
    - apply product_ext. intros i _. destruct (i =? j); [easy|]. rewrite <- sum_mul, HW. ring.
  Qed.
End Markov.
